package table

import (
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func TestLinesWhateverThePieces(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var want []string
	var input strings.Builder
	for i := range 200 {
		line := strings.Repeat("x", 1+random.IntN(1<<(i%18)))
		want = append(want, line)
		input.WriteString(line + []string{"\n", "\r\n", "\r"}[random.IntN(3)])
	}
	for _, pieces := range []func(io.Reader) io.Reader{iotest.DataErrReader, iotest.HalfReader, iotest.OneByteReader} {
		lines := NewLines(pieces(strings.NewReader(input.String())))
		var got []string
		for line, err := lines.Next(); err == nil; line, err = lines.Next() {
			got = append(got, string(line))
		}
		if !slices.Equal(got, want) || lines.Number != len(want) {
			t.Errorf("got %d lines, or wrong ones; want %d", len(got), len(want))
		}
	}
}
