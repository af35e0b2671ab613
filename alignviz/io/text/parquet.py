"""A Parquet table as tab-separated text, so that it follows the same rules as any table."""

import io
import json
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv, parquet

from ..output.formulas import IN_TSV
from ..reading import quote
from .source import File
from .values import as_text

_BATCH_ROWS = 20_000
_PANDAS_INDEX = "__index_level_0__"


def parquet_as_tsv(file: File) -> Iterator[bytes]:
    if file.converted is None:
        try:
            file.converted = list(_convert(file))
        except (pa.ArrowException, OSError, UnicodeError, json.JSONDecodeError) as error:
            raise file.reading.error(
                f"it is damaged or cut short ({quote(error)})", "Download or save it again."
            ) from None
    yield from file.converted


def _convert(file: File) -> Iterator[bytes]:
    data = pa.py_buffer(b"".join(file.chunks()))
    metadata = parquet.read_metadata(pa.BufferReader(data))
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    file.require_room(sum(group.total_byte_size for group in groups))
    chunks = (group.column(at) for group in groups for at in range(group.num_columns))
    file.require_room(2 * sum(chunk.num_values for chunk in chunks))
    # As dictionaries, so that a long text on every row is measured before it is written out.
    leaves = [metadata.schema.column(at).path for at in range(metadata.num_columns)]
    source = parquet.ParquetFile(pa.BufferReader(data), read_dictionary=leaves)
    names = source.schema_arrow.names
    # pandas stores its index last, and its other writers put it first.
    index = (source.schema_arrow.pandas_metadata or {}).get("index_columns", [_PANDAS_INDEX])
    order = sorted(range(len(names)), key=lambda at: names[at] not in index)
    headings = ["" if names[at] == _PANDAS_INDEX else names[at] for at in order]
    size = 0
    for number, batch in enumerate(source.iter_batches(_BATCH_ROWS, use_threads=False)):
        size += sum(map(_text_size, batch.columns))
        file.require_room(size)
        table = pa.table([_guarded(_flat(batch.column(at))) for at in order], names=headings)
        written = io.BytesIO()
        csv.write_csv(table, written, csv.WriteOptions(include_header=not number, delimiter="\t"))
        yield written.getvalue()


def _text_size(column: pa.Array) -> int:
    if pa.types.is_dictionary(column.type):
        lengths = pc.binary_length(column.dictionary.cast(pa.large_string()))
        return int(pc.sum(lengths.take(column.indices)).as_py() or 0)
    if pa.types.is_nested(column.type):
        inner = column.flatten() if hasattr(column, "flatten") else []
        return sum(map(_text_size, inner if isinstance(inner, list) else [inner]))
    return int(column.nbytes)


def _flat(column: pa.Array) -> pa.Array:
    if _holds_vectors(column):
        return pc.binary_join(column.cast(pa.list_(pa.string())), "|")
    if pa.types.is_nested(column.type):
        return pa.array(list(map(as_text, column.to_pylist())), pa.string())
    return column.dictionary_decode() if pa.types.is_dictionary(column.type) else column


def _guarded(column: pa.Array) -> pa.Array:
    """Arrow quotes every text, so a name's own apostrophe would be taken for a formula's guard."""
    if column.type not in (pa.string(), pa.large_string()):
        return column
    if not pc.any(pc.starts_with(column, "'")).as_py():
        return column
    return pc.replace_substring_regex(column, f"^('{IN_TSV})", r"'\1")


def _holds_vectors(column: pa.Array) -> bool:
    """Arrow writes those out far more quickly than Python does."""
    lists = pa.ListType | pa.LargeListType | pa.FixedSizeListType
    is_numeric = isinstance(column.type, lists) and column.type.value_type in ("float", "double")
    return is_numeric and not column.flatten().null_count
