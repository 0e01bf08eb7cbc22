package parquetfile

import (
	"encoding/hex"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/read/cells"
)

// newColumn chooses how to write a column's values: by what they mean, if the file says, and else by how they are stored.
func newColumn(name string, leaf parquet.LeafColumn) Column {
	as := func(f frame.Kind, kind cells.Kind, text func(parquet.Value) string) Column {
		return Column{name, f, kind, text, leaf.ColumnIndex}
	}
	var meaning any
	if logical := leaf.Node.Type().LogicalType(); logical != nil {
		meaning = logical.Value
	}
	switch meaning := meaning.(type) {
	case *format.DecimalType:
		return as(frame.Float, cells.Number, func(v parquet.Value) string {
			return cells.NumberText(unscaled(v).String() + "e" + strconv.Itoa(-int(meaning.Scale)))
		})
	case *format.DateType:
		return as(frame.Text, cells.Date, func(v parquet.Value) string {
			return date(time.Unix(secondsPerDay*int64(v.Int32()), 0))
		})
	case *format.TimestampType:
		perSecond := map[string]int64{"MILLIS": 1e3, "MICROS": 1e6, "NANOS": 1e9}[meaning.Unit.String()]
		return as(frame.Text, cells.Date, func(v parquet.Value) string {
			return date(time.Unix(v.Int64()/perSecond, v.Int64()%perSecond*(1e9/perSecond)))
		})
	case *format.TimeType:
		return as(frame.Int, cells.Date, func(v parquet.Value) string { return unscaled(v).String() })
	case *format.Float16Type:
		return as(frame.Float, cells.Number, func(v parquet.Value) string {
			return cells.FloatText(half(v.ByteArray()), 64)
		})
	case *format.IntType:
		if !meaning.IsSigned && meaning.BitWidth == 64 {
			return as(frame.Float, cells.Number, func(v parquet.Value) string {
				return strconv.FormatUint(v.Uint64(), 10)
			})
		} else if !meaning.IsSigned {
			return as(frame.Int, cells.Number, func(v parquet.Value) string {
				return strconv.FormatUint(uint64(v.Uint32()), 10)
			})
		}
	}
	switch leaf.Node.Type().Kind() {
	case parquet.Boolean:
		return as(frame.Bool, cells.Boolean, func(v parquet.Value) string { return strconv.FormatBool(v.Boolean()) })
	case parquet.Int32:
		return as(frame.Int, cells.Number, func(v parquet.Value) string { return strconv.Itoa(int(v.Int32())) })
	case parquet.Int64:
		return as(frame.Int, cells.Number, func(v parquet.Value) string { return strconv.FormatInt(v.Int64(), 10) })
	case parquet.Int96:
		return as(frame.Text, cells.Date, func(v parquet.Value) string { return date(int96Time(v.Int96())) })
	case parquet.Float:
		return as(frame.Float, cells.Number, func(v parquet.Value) string {
			return cells.FloatText(float64(v.Float()), 32)
		})
	case parquet.Double:
		return as(frame.Float, cells.Number, func(v parquet.Value) string { return cells.FloatText(v.Double(), 64) })
	}
	return as(frame.Text, cells.Text, func(v parquet.Value) string {
		if raw := v.ByteArray(); !utf8.Valid(raw) {
			return hex.EncodeToString(raw)
		}
		return string(v.ByteArray())
	})
}

func date(t time.Time) string {
	return strings.TrimSuffix(t.UTC().Format("2006-01-02 15:04:05.999999999"), " 00:00:00")
}

// int96Time reads the timestamps of Spark and Impala, which hold the nanoseconds of a day and then its Julian number.
//
// Spark works the two out from a count of microseconds, which overflows for the latest dates that it can hold. Both
// then come out negative, and only undoing the overflow gives the date that was meant.
func int96Time(stamp deprecated.Int96) time.Time {
	const julian1970, microsPerDay = 2_440_588, secondsPerDay * 1_000_000
	day, nanos := int64(int32(stamp[2])), stamp.Int64()
	if day < 0 {
		return time.UnixMicro((day-julian1970)*microsPerDay + nanos/1000) // Go's arithmetic wraps round as Java's does
	}
	return time.Unix((day-julian1970)*secondsPerDay, nanos)
}

const secondsPerDay = 86_400

// unscaled reads the whole number that a decimal stores. Bytes hold it in two's complement, from the highest down.
func unscaled(v parquet.Value) *big.Int {
	switch v.Kind() {
	case parquet.Int32:
		return big.NewInt(int64(v.Int32()))
	case parquet.Int64:
		return big.NewInt(v.Int64())
	}
	raw := v.ByteArray()
	n := new(big.Int).SetBytes(raw)
	if len(raw) > 0 && raw[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
	}
	return n
}

// half reads a float of 16 bits: a sign, 5 bits of exponent and 10 of fraction.
func half(raw []byte) float64 {
	exponent, fraction := int(raw[1]>>2&0x1f), float64(int(raw[1]&3)<<8|int(raw[0]))
	x := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		x = math.Ldexp(fraction, -24)
	case exponent == 0x1f && fraction != 0:
		return math.NaN()
	case exponent == 0x1f:
		x = math.Inf(1)
	}
	if raw[1] >= 0x80 {
		return -x
	}
	return x
}
