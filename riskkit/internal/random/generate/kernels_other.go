//go:build !amd64 || purego

package generate

const vectors = false

func leap(*walk, []int32) int { return 0 }

func find([]int32, int32, []match) int { return 0 }

func attachQuickly(pairs, marks []int32, start, bank, m int, stream Stream) Stream {
	return attach(pairs, marks, start, bank, m, 1, stream)
}
