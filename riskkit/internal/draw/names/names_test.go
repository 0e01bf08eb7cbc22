package names

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit/internal/base/seeded"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func TestShortKeepsWhereNamesPart(t *testing.T) {
	const bank = "Industrial and Commercial Bank of China "
	for _, test := range [][2][]string{
		{{"Oak", "Oak", bank}, {"Oak", "Oak", "Industrial and Commercial B…"}},
		{{bank + "(Europe)", bank + "(Asia)", bank + "(Argentina)"}, {"Industrial…(Europe)", "Industrial…(Asia)", "Industrial…(Argentina)"}},
		{{"中国工商银行股份有限公司上海市浦东分行", "中国工商银行股份有限公司上海市徐汇分行"}, {"中国工商银…浦东分行", "中国工商银…徐汇分行"}},
		{{"A\x01", "A\x02", "A "}, {"A  (2)", "A  (3)", "A "}},
	} {
		if got := Short(test[0]); !slices.Equal(got, test[1]) {
			t.Errorf("got %q, want %q", got, test[1])
		}
	}
}

func TestShortNamesAreEqualOnlyIfTheNamesAre(t *testing.T) {
	parts := rapid.SampledFrom([]string{"Landesbank und Girozentrale ", "A", "B", " ", "…", "银行", "\n", " (2)"})
	rapid.Check(t, func(t *rapid.T) {
		var long []string
		for _, name := range rapid.SliceOf(rapid.SliceOfN(parts, 0, 5)).Draw(t, "names") {
			long = append(long, strings.Join(name, ""))
		}
		room := rapid.IntRange(8, 40).Draw(t, "room")
		short := ShortTo(long, room)
		for i := range long {
			for j := range long {
				if (long[i] == long[j]) != (short[i] == short[j]) || len([]rune(short[i])) > room+len(" (99)") {
					t.Fatalf("%q and %q became %q and %q", long[i], long[j], short[i], short[j])
				}
			}
		}
	})
}

func TestWording(t *testing.T) {
	got := []string{
		Column("leverage"), Column("net_worth"), Column("k"), Column("q(k)"), Setting("leverage", "0.03"), Setting("severity", "1"),
		Value("black-cox"), Value("Oak"), Number(0.1 + 0.2), Number(20000), Amount(-1234.5678), Amount(2.0 / 3), Amount(-1234567), Amount(4e10),
	}
	want := []string{"Leverage ratio Λ", "Net worth", "k", "q(k)", "Λ = 0.03", "Severity = 1", "Black–Cox", "Oak", "0.3", "20000", "−1235", "0.667", "−1.23M", "40bn"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
