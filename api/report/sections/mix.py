"""What each method would build, and how much of it is accredited."""

from collections.abc import Iterator, Sequence

from api.report import wording
from api.report.blocks import Block, Cell, Column, Figure, Figures, Paragraph, Table, text_column
from api.report.charts.bars import Layer, installed_and_accredited, stacked_bars
from api.report.sections.subject import Group, Subject, with_few_dcc
from solver_core.results import Case, MarketResource, Outcome, ResourceResult

Mix = Sequence[ResourceResult | MarketResource]


def capacity_mw(mix: Mix, group: Group) -> float:
    return sum(mix[place].capacity_mw for place in group.members)


def accredited_mw(resources: Mix) -> float | None:
    """Undefined if that of any installed resource is."""
    installed = [resource.accredited_mw for resource in resources if resource.capacity_mw > 0]
    return None if None in installed else sum(mw or 0.0 for mw in installed)


def mix_layers(subject: Subject, mixes: Sequence[Mix], less: Mix | None = None) -> list[Layer]:
    layers = []
    for group in subject.groups:
        base_mw = capacity_mw(less, group) if less else 0
        layers.append(Layer(group.name, group.colour, [capacity_mw(mix, group) - base_mw for mix in mixes]))
    return layers


def mix_table(subject: Subject, title: str, cases: Sequence[Case | Outcome]) -> Table:
    def column(group: Group) -> Column[Case | Outcome]:
        name = wording.shortened(group.name)
        return Column(name, None, lambda case: Cell(wording.megawatts(capacity_mw(case.resources, group))))

    return Table(title, cases, [text_column("Case", wording.case_name), *map(column, subject.groups)], folded=True)


def mix_blocks(subject: Subject) -> Iterator[Block]:
    fleet, can_build = subject.lead.resources, subject.job.study.can_build
    compares = can_build and len(subject.cases) > 1
    yield Paragraph(
        "Each method first finds the least-cost fleet for the weather as it sees it, and then rates that fleet."
        if can_build
        else "Nothing may be built in this study, so every method rates the same fleet."
    )
    figures = []
    if compares:
        cases, note = with_few_dcc(subject.cases, lambda case: sum(r.capacity_mw for r in case.resources), "capacity")
        layers = mix_layers(subject, [case.resources for case in cases])
        chart = stacked_bars([wording.case_name(case) for case in cases], layers, "Installed capacity (MW)")
        figures.append(Figure("Mix by method", f"Existing plus built capacity in the energy-only market.{note}", chart))
    if installed := [group for group in subject.groups if round(capacity_mw(fleet, group), 1)]:
        chart = installed_and_accredited(
            [group.name for group in installed],
            [capacity_mw(fleet, group) for group in installed],
            [accredited_mw([fleet[place] for place in group.members]) for group in installed],
        )
        caption = f"The fleet under {subject.lead_name}, and how much of it counts as firm."
        figures.append(Figure("Installed and accredited capacity", caption, chart))
    yield Figures(figures)
    if compares:
        yield mix_table(subject, "Installed capacity by method (MW)", subject.cases)
