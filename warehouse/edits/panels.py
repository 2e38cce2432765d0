"""What an edit does to panels, whose tables name a series inside lists."""

from collections.abc import Sequence
from datetime import date

from warehouse import tables
from warehouse.writer import Writer

_LISTS = {
    "panel_computations": ("members", "stationary", "left_out"),
    "panel_results": ("published",),
}


def rename_member(writer: Writer, old: str, new: str) -> None:
    """A key stands for the members' ids too, so each changed computation gets another."""
    query = "SELECT DISTINCT panel_key FROM _rootwatch.panel_members WHERE member = ?"
    keys = [key for (key,) in writer.rows(query, old)]
    writer.rows("UPDATE _rootwatch.panel_members SET member = ? WHERE member = ?", new, old)
    for table, columns in _LISTS.items():
        for column in columns:
            query = f"""UPDATE _rootwatch.{table}
                SET {column} = [if(id = $1, $2, id) FOR id IN {column}]
                WHERE list_contains({column}, $1)"""
            writer.rows(query, old, new)
    for table in tables.having(writer, "panel_key"):
        query = f"""UPDATE _rootwatch.{table} SET panel_key = md5(panel_key || ?)
            WHERE panel_key IN (SELECT unnest(?::VARCHAR[]))"""
        writer.rows(query, new, keys)


def drop_results(writer: Writer, member: str, vintages: Sequence[date] | None = None) -> None:
    """Those that used any of these vintages of a member, or else any vintage of it."""
    if vintages is None:
        tables.delete_where(writer, "panel_results", "list_contains(published, ?)", member)
        drop_unused(writer)
    else:
        used = "list_contains(?::DATE[], published_on[list_position(published, ?)])"
        tables.delete_where(writer, "panel_results", used, list(vintages), member)


def drop_unused(writer: Writer) -> None:
    unused = "panel_key NOT IN (SELECT panel_key FROM _rootwatch.panel_results)"
    for table in tables.having(writer, "panel_key", but=["panel_results"]):
        tables.delete_where(writer, table, unused)
