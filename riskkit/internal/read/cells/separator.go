package cells

import (
	"bytes"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/csvtext"
)

var separators = map[string]byte{"comma": ',', "semicolon": ';', "tab": '\t', "pipe": '|', "space": ' '}

// separatorHint returns the separator in a first line such as "sep=;", which Excel understands, or else 0.
func separatorHint(sample []byte) byte {
	line, _, _ := strings.Cut(strings.ReplaceAll(string(sample[:min(len(sample), 8)]), "\r", "\n"), "\n")
	if len(line) == 5 && strings.EqualFold(line[:4], "sep=") && line[4] != '"' {
		return line[4]
	}
	return 0
}

// findSeparator picks the separator that reveals a known header, or else the one that splits most lines into equally
// many cells. A separator's score is the number of those lines.
func findSeparator(sample []byte, isHeader func([]string) bool) byte {
	const (
		// Commas also occur in numbers and names, so a rarer mark wins if it has this share of the best score.
		goodEnough = 0.6
		// Spaces occur everywhere. They win only if they split most lines evenly, and score this many times any other.
		farBetter = 4
	)
	candidates := []byte{'\t', ';', '|', ','} // the rarest first
	scores, best, lines := make([]int, len(candidates)), 0, 0
	for i, separator := range candidates {
		if isHeader != nil && revealsHeader(sample, separator, isHeader) {
			return separator
		}
		var n int
		scores[i], n = evenLines(sample, separator)
		best, lines = max(best, scores[i]), max(lines, n)
	}
	if spaces, _ := evenLines(sample, ' '); spaces > farBetter*best && 2*spaces > lines {
		return ' '
	}
	for i, separator := range candidates {
		if best > 0 && float64(scores[i])/float64(best) >= goodEnough {
			return separator
		}
	}
	return ','
}

// revealsHeader looks at the first few lines for a known header.
func revealsHeader(sample []byte, separator byte, isHeader func([]string) bool) bool {
	const lines = 5
	scanner := csvtext.NewScanner(bytes.NewReader(sample), separator)
	for range lines {
		record, err := scanner.Next()
		if err != nil {
			return false
		}
		if len(record.Cells) > 1 && isHeader(record.Cells) {
			return true
		}
	}
	return false
}

// evenLines splits the first lines by a separator. It counts those that have the commonest number of cells above one,
// and all that are neither empty nor comments.
func evenLines(sample []byte, separator byte) (even, lines int) {
	scanner, byWidth := csvtext.NewScanner(bytes.NewReader(sample), separator), map[int]int{}
	for lines < 2*headRows {
		record, err := scanner.Next()
		if err != nil {
			break
		}
		width := len(record.Cells)
		start := record.Cells[0]
		if separator == ' ' {
			start += " " // the space after a comment's mark was taken for a separator
		}
		if strings.HasPrefix(start, "# ") || strings.HasPrefix(start, "% ") {
			continue // a comment may have any marks in it
		}
		if width > 1 && (&Row{Cells: record.Cells}).Filled() > 0 {
			byWidth[width]++
			even = max(even, byWidth[width])
		}
		if width > 1 || record.Cells[0] != "" {
			lines++
		}
	}
	return even, lines
}
