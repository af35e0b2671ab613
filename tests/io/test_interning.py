import numpy as np
import pyarrow as pa

from alignviz.io.columns.interning import intern


def test_names_are_numbered_as_a_dict_would():
    rng = np.random.default_rng(0)
    pool = ["".join(rng.choice(list("ab é名"), rng.integers(1, 9))) for _ in range(5000)]
    columns = [rng.choice(pool, size).tolist() for size in (3, 1, 40, 3000, 9, 20_000)]
    ends = intern([pa.array(column)[1:] for column in columns])
    names = [name for column in columns for name in column[1:]]
    assert ends.names == list(dict.fromkeys(names))
    assert [ends.names[code] for code in ends.codes] == names
