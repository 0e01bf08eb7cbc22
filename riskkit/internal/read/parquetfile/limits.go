package parquetfile

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"example.com/systemicrisk/riskkit/internal/base/csvtext"
	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
)

// The library takes as much memory as a file says that it needs, and more if a page then proves larger.
// So every size is checked here first.

// maxUnpackedBytes is the most that a file may unpack to. A workbook has the same limit.
const maxUnpackedBytes = 1 << 30

var (
	errTooLarge     = fmt.Errorf("the Parquet file is over the limit of %d GiB unpacked", maxUnpackedBytes>>30)
	errTooManyCells = fmt.Errorf("the Parquet file is over the limit of %s cells or %s columns",
		words.Number(cells.MaxCells), words.Number(csvtext.MaxColumns))
)

// A page is a compressed part of a column.
type page struct {
	codec    format.CompressionCodec
	packed   []byte
	unpacked int
}

// checkLimits refuses a file that says that it is too large, before anything is unpacked. It then refuses one that is
// larger than it says.
func checkLimits(data []byte) error {
	meta, err := readFooter(data)
	if err != nil {
		return err
	}
	var pages []page
	var size, count, rows float64 // floats, so that a false size cannot overflow them
	for _, group := range meta.RowGroups {
		rows += float64(group.NumRows)
		tooManyCells := group.NumRows < 0 || rows*float64(max(1, len(group.Columns))) > cells.MaxCells
		if tooManyCells || len(meta.Schema) > csvtext.MaxColumns {
			return errTooManyCells
		}
		for _, chunk := range group.Columns {
			err := eachPage(data, chunk.MetaData, func(p page, values int32) {
				pages = append(pages, p)
				size, count = size+float64(max(p.unpacked, len(p.packed))), count+float64(values)
			})
			switch {
			case size > maxUnpackedBytes || chunk.MetaData.TotalUncompressedSize > maxUnpackedBytes:
				return errTooLarge
			case count > 2*cells.MaxCells: // a dictionary holds each value once more
				return errTooManyCells
			case err != nil:
				return damaged(err)
			}
		}
	}
	if err := checkMemory(pages, len(meta.Schema), size); err != nil {
		return err
	}
	for _, p := range pages {
		if err := p.check(); err != nil {
			return err
		}
	}
	return nil
}

// readFooter reads the description of a file, which stands at its end, before its own length and the format's mark.
func readFooter(data []byte) (meta format.FileMetaData, err error) {
	const tail = 8 // four bytes for the length, and four for the mark
	if len(data) < tail || !bytes.HasSuffix(data, []byte("PAR1")) {
		return meta, damaged("it has no footer")
	}
	end := len(data) - tail
	length := int(binary.LittleEndian.Uint32(data[end:]))
	if length > end {
		return meta, damaged("it has no footer")
	}
	if _, err := decode(data[end-length:], &meta); err != nil {
		return meta, damaged(err)
	}
	for _, element := range meta.Schema {
		children := int(element.NumChildren.V)
		unknownType := uint32(element.Type.V) > uint32(format.FixedLenByteArray)
		if children < 0 || children > len(meta.Schema) || unknownType || element.TypeLength.V > csvtext.MaxCellBytes {
			return meta, damaged("its schema makes no sense")
		}
	}
	return meta, nil
}

// checkMemory refuses a file whose pages cannot be unpacked. Each column has a page and a dictionary open at a time,
// which together are no more than the size of the whole, but are held both as bytes and as values.
func checkMemory(pages []page, columns int, whole float64) error {
	const copies = 4
	largest := 0
	for _, p := range pages {
		largest = max(largest, p.unpacked)
	}
	return memory.Need{What: "unpacking it", Shared: copies * min(whole, float64(2*columns*largest))}.Check()
}

// eachPage calls visit for each page of a column, with the number of values that the page says it holds.
func eachPage(data []byte, column format.ColumnMetaData, visit func(p page, values int32)) error {
	start := column.DataPageOffset
	if column.DictionaryPageOffset != 0 {
		start = column.DictionaryPageOffset
	}
	length, whole := column.TotalCompressedSize, int64(len(data))
	if start < 0 || length < 0 || start > whole || length > whole-start {
		return errors.New("a column lies outside the file")
	}
	for rest := data[start:][:length]; len(rest) > 0; {
		var h format.PageHeader
		n, err := decode(rest, &h)
		if err != nil {
			return err
		}
		// In the second version of a page, the levels, which say which values are missing, come first and unpacked.
		v2 := h.DataPageHeaderV2.V
		levels := int(v2.RepetitionLevelsByteLength) + int(v2.DefinitionLevelsByteLength)
		values := max(v2.NumValues, h.DataPageHeader.V.NumValues, h.DictionaryPageHeader.V.NumValues)
		rest = rest[n:]
		if levels < 0 || levels > int(min(h.CompressedPageSize, h.UncompressedPageSize)) ||
			int(h.CompressedPageSize) > len(rest) {
			return errors.New("a page lies outside its column")
		}
		p := page{column.Codec, rest[levels:h.CompressedPageSize], int(h.UncompressedPageSize) - levels}
		if v2.IsCompressed.Valid && !v2.IsCompressed.V {
			p.codec = format.Uncompressed
		}
		visit(p, values)
		rest = rest[h.CompressedPageSize:]
	}
	return nil
}

// check unpacks a page no further than its stated size, to see that it ends there.
func (p page) check() (err error) {
	var stream io.Reader
	size := int64(0)
	switch {
	case p.codec == format.Uncompressed || len(p.packed) == 0:
	case p.codec == format.Snappy:
		stated, _ := binary.Uvarint(p.packed)
		size = int64(min(stated, maxUnpackedBytes+1))
	case p.codec == format.Lz4Raw:
		_, err = lz4.UncompressBlock(p.packed, make([]byte, p.unpacked))
	case p.codec == format.Gzip:
		stream, err = gzip.NewReader(bytes.NewReader(p.packed))
	case p.codec == format.Brotli:
		stream = brotli.NewReader(bytes.NewReader(p.packed))
	case p.codec == format.Zstd:
		var decoder *zstd.Decoder
		if decoder, err = zstd.NewReader(bytes.NewReader(p.packed), zstd.WithDecoderConcurrency(1)); err == nil {
			defer decoder.Close()
			stream = decoder
		}
	default:
		return fmt.Errorf("the Parquet file is compressed with %v, which riskkit does not read; "+
			"save it with Snappy, gzip or Zstandard", p.codec)
	}
	if stream != nil && err == nil {
		size, err = io.Copy(io.Discard, io.LimitReader(stream, int64(p.unpacked)+1))
	}
	if err == nil && size > int64(p.unpacked) {
		err = errors.New("a page is larger than it says")
	}
	if err != nil {
		return damaged(err)
	}
	return nil
}

// decode reads one of the format's structures, and returns its length.
func decode(data []byte, into any) (int, error) {
	r := bounded{new(thrift.CompactProtocol).NewReaderFromBytes(data), len(data)}
	err := thrift.NewDecoder(r).Decode(into)
	return r.BytesRead(), err
}

type unbounded = thrift.Reader

// A bounded reader refuses a list with more items than there are bytes left to hold them.
type bounded struct {
	unbounded
	size int
}

func (r bounded) ReadList() (thrift.List, error) {
	list, err := r.unbounded.ReadList()
	if err == nil && int(list.Size) > r.size-r.BytesRead() {
		err = io.ErrUnexpectedEOF
	}
	return list, err
}
