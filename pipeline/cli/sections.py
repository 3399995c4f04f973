"""Help that groups a command's options under headings."""

from collections.abc import Collection, Mapping
from typing import Any

import click


class SectionedCommand(click.Command):
    """`sections` maps each heading to its options' names. The last heading takes the others."""

    def __init__(
        self, *args: Any, sections: Mapping[str, Collection[str]], **settings: Any
    ) -> None:
        super().__init__(*args, **settings)
        self._sections = sections

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows: dict[str, list[tuple[str, str]]] = {heading: [] for heading in self._sections}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                rows[self._heading_of(parameter)].append(row)
        for heading in filter(rows.get, rows):
            with formatter.section(heading):
                formatter.write_dl(rows[heading])

    def _heading_of(self, parameter: click.Parameter) -> str:
        holders = (heading for heading, names in self._sections.items() if parameter.name in names)
        return next(holders, list(self._sections)[-1])
