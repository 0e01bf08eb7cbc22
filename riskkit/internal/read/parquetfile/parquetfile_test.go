package parquetfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"example.com/systemicrisk/riskkit/internal/read/cells"
)

type record struct {
	Amount  int64            `parquet:"amount,decimal(2:18)"`
	Wide    [9]byte          `parquet:"wide,decimal(3:20)"`
	Single  float32          `parquet:"single"`
	Large   uint64           `parquet:"large"`
	Day     int32            `parquet:"day,date"`
	Moment  time.Time        `parquet:"moment,timestamp(microsecond)"`
	Spark   deprecated.Int96 `parquet:"spark"`
	Absent  *string          `parquet:"absent"`
	History []int32          `parquet:"history,list"`
	Index   string           `parquet:"__index_level_0__,dict"`
}

func sample(t testing.TB, codec compress.Codec) []byte {
	t.Helper()
	row := record{
		-12345, [9]byte{255, 255, 255, 255, 255, 255, 255, 251, 46}, 0.1, 1 << 63, 22_095, time.Date(2030, 6, 30, 12, 0, 0, 0, time.UTC),
		deprecated.Int96{0, 0, 2_440_588 + 22_095}, nil, []int32{1, 2}, "Alder",
	}
	var out bytes.Buffer
	if err := parquet.Write(&out, []record{row, row, row}, parquet.Compression(codec), parquet.MaxRowsPerRowGroup(2)); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func listing(data []byte) (string, error) {
	table, err := Table("f", bytes.NewReader(data))
	if err != nil {
		return "", err
	}
	var lines []string
	err = table.Each(func(r *cells.Row) error {
		lines = append(lines, strings.Join(r.Cells, "|"))
		return nil
	})
	return strings.Join(lines, "\n"), err
}

var codecs = []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Zstd, &parquet.Brotli, &parquet.Lz4Raw}

func TestEveryTypeUnderEveryCodec(t *testing.T) {
	want := "|amount|wide|single|large|day|moment|spark|absent" +
		strings.Repeat("\nAlder|-123.45|-1.234|0.1|9223372036854775808|2030-06-30|2030-06-30 12:00:00|2030-06-30|", 3)
	for _, codec := range codecs {
		if got, err := listing(sample(t, codec)); got != want || err != nil {
			t.Errorf("%v: got %s, %v", codec, got, err)
		}
	}
	if got := fmt.Sprint(half([]byte{0x00, 0xc1}), half([]byte{1, 0}), half([]byte{0, 0x7c})); got != "-2.5 5.960464477539063e-08 +Inf" {
		t.Error(got)
	}
}

// withFooter returns a file whose description has been changed.
func withFooter(t *testing.T, data []byte, change func(*format.FileMetaData)) []byte {
	t.Helper()
	start := len(data) - 8 - int(binary.LittleEndian.Uint32(data[len(data)-8:]))
	var meta format.FileMetaData
	if _, err := decode(data[start:], &meta); err != nil {
		t.Fatal(err)
	}
	change(&meta)
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &meta)
	if err != nil {
		t.Fatal(err)
	}
	return append(binary.LittleEndian.AppendUint32(append(data[:start:start], footer...), uint32(len(footer))), "PAR1"...)
}

func TestLimitsAreCheckedBeforeUnpacking(t *testing.T) {
	data := sample(t, &parquet.Zstd)
	for want, changed := range map[string][]byte{
		"limit of 1 GiB":       withFooter(t, data, func(m *format.FileMetaData) { m.RowGroups[0].Columns[0].MetaData.TotalUncompressedSize = 2 << 30 }),
		"101,000,000 cells":    withFooter(t, data, func(m *format.FileMetaData) { m.RowGroups[0].NumRows = 20_000_000 }),
		"line 4: the Parquet":  withFooter(t, data, func(m *format.FileMetaData) { m.RowGroups[0].NumRows++ }),
		"outside the file":     withFooter(t, data, func(m *format.FileMetaData) { m.RowGroups[0].Columns[0].MetaData.DataPageOffset = 1 << 40 }),
		"compressed with LZO":  withFooter(t, data, func(m *format.FileMetaData) { m.RowGroups[0].Columns[0].MetaData.Codec = format.LZO }),
		"damaged or cut short": data[:len(data)-1],
	} {
		if _, err := listing(changed); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	for _, codec := range codecs[1:] {
		packed, _ := codec.Encode(nil, make([]byte, 1000))
		if (page{codec.CompressionCodec(), packed, 1000}).check() != nil || (page{codec.CompressionCodec(), packed, 999}).check() == nil {
			t.Errorf("%v: a page is not held to its stated size", codec)
		}
	}
}

func FuzzParquet(f *testing.F) {
	for _, codec := range codecs {
		f.Add(sample(f, codec))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, err := listing(data); err == nil && !utf8.ValidString(got) {
			t.Fatalf("%q is not text", got)
		}
	})
}
