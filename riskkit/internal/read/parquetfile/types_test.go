package parquetfile

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
)

// spark stores a time as Spark does: it adds the microseconds since Julian day 0, in 64 bits, and then divides.
func spark(moment time.Time) deprecated.Int96 {
	const microsPerDay = 86_400_000_000
	micros := moment.UnixMicro()
	micros += 2_440_588 * microsPerDay
	nanos := uint64(micros % microsPerDay * 1000)
	return deprecated.Int96{uint32(nanos), uint32(nanos >> 32), uint32(micros / microsPerDay)}
}

func TestDatesInEveryYearThatSparkCanHold(t *testing.T) {
	type dated struct {
		Spark  deprecated.Int96 `parquet:"spark"`
		Micros int64            `parquet:"micros,timestamp(microsecond)"`
		Millis int64            `parquet:"millis,timestamp(millisecond)"`
	}
	for _, year := range []int{-5000, 1000, 1969, 2030, 2263, 9999, 10_000, 280_000, 290_000, 294_000} {
		moment := time.Date(year, time.December, 30, 23, 0, 0, 0, time.UTC)
		var file bytes.Buffer
		if err := parquet.Write(&file, []dated{{spark(moment), moment.UnixMicro(), moment.UnixMilli()}}); err != nil {
			t.Fatal(err)
		}
		each := fmt.Sprintf("%04d-12-30 23:00:00", year)
		want := "spark|micros|millis\n" + each + "|" + each + "|" + each
		if got, err := listing(file.Bytes()); got != want || err != nil {
			t.Errorf("got %s, %v; want %s", got, err, each)
		}
	}
}
