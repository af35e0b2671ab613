"""The parts that a page lays out, each of which can also be shown alone."""

from pkgutil import resolve_name

from ..page_state import Part


def _classes(**paths: str) -> dict[str, type[Part]]:
    return {name: resolve_name(f"{__package__}.{path}") for name, path in paths.items()}


TABS = _classes(
    review="review:ReviewTab",
    trust="trust:TrustTab",
    similarity="similarity:SimilarityTab",
    graph="graph:GraphTab",
    modules="findings:ModulesTab",
    transfer="findings:TransferTab",
    adjacency="wiring:AdjacencyTab",
    hierarchy="hierarchy:HierarchyTab",
    differences="differences:DifferencesTab",
    types="wiring:TypesTab",
    weights="wiring:WeightsTab",
    decisions="decisions:DecisionsTab",
    runs="history:RunsTab",
    changes="history:ChangesTab",
    stability="history:StabilityTab",
    sweep="history:SweepTab",
)
"""In the order of the tab bar, within each part's `question`.

A name is also the first word of the tab's actions.
"""
AROUND_TABS = _classes(
    run="running:Running",
    settings="settings:SettingsForm",
    edits="edits:Edits",
    figures="figures:Figures",
    table="pairs:PairsTable",
    inspector="inspector:Inspector",
)
"""These have places of their own in `page.html`."""
GROUP_TABS = _classes(
    groups="groups.table:GroupsTab",
    membership="groups.review:MembershipTab",
    agreement="groups.sharing:AgreementTab",
    shared="groups.sharing:SharedTab",
    series="groups.sharing:EdgesTab",
)
AROUND_GROUPS = _classes(
    group_run="groups.steering:GroupRunning",
    group_settings="groups.steering:GroupSettings",
    group_edits="groups.steering:GroupEdits",
    group_figures="groups.steering:GroupFigures",
    group="groups.table:GroupCard",
)
FOR_GROUPS = dict(zip(AROUND_TABS, AROUND_GROUPS, strict=False))
"""The part that takes each place while groups are open."""
PARTS = TABS | AROUND_TABS | GROUP_TABS
"""Those that can be shown alone."""
