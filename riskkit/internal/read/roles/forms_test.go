package roles

import (
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit/internal/read/cells"
)

func TestACapitalRatioWithoutTotalAssetsIsRefused(t *testing.T) {
	named := Choices{Columns: []Pair{{"capital_ratio", "lev"}}}
	for _, other := range []string{"volatility", "external_rate", "staff"} {
		_, err := Sheets(cells.FromRows("f", []string{"bank", "lev", other}, []string{"A", "0.1", "1"}), named)
		if err == nil || !strings.Contains(err.Error(), `no column "total_assets"`) {
			t.Errorf("beside %s: got %v", other, err)
		}
	}
}
