"""The dashboard, the Panel way: `panel serve apps/dashboard.py --address 127.0.0.1`.

Without `--address`, Panel listens on every interface. The app then turns away visitors from other
machines or through a proxy, unless they log in or bring ALIGNVIZ_TOKEN. It reads no file on the
server unless ALIGNVIZ_DATA_FOLDER names a folder.
"""

import alignviz

alignviz.explore().servable()
