package array

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"

	"golang.org/x/sys/cpu"
)

// InMemory returns an Array.Open for elements that are held in memory.
func InMemory(data []byte) func(io.ReaderAt) (io.Reader, error) {
	return func(io.ReaderAt) (io.Reader, error) { return bytes.NewReader(data), nil }
}

// Of returns the array of values, whose last axis runs fastest. It keeps them.
func Of(values []float64, shape ...int) *Array {
	return &Array{Shape: shape, Type: Type{Kind: 'f', Size: 8, Big: cpu.IsBigEndian}, Open: InMemory(Bytes(values))}
}

// Run is one run's numbers. Its first axis is the step, and its last runs fastest.
type Run struct {
	Shape  []int
	Values []float64
}

// ErrIrregular reports nested lists that are no array, and no list of runs either.
var ErrIrregular = errors.New("it is not an array of numbers: its steps differ in size, or hold something else")

// Stack returns an array whose first axis is the run. If the runs differ in
// length it has Lengths, and if they differ in more it has a Fault.
func Stack(runs []Run, allowance *Allowance) *Array {
	lengths := make([]int, len(runs))
	for i, run := range runs {
		if len(run.Shape) == 0 || !slices.Equal(run.Shape[1:], runs[0].Shape[1:]) {
			return &Array{Fault: ErrIrregular}
		}
		lengths[i] = run.Shape[0]
	}
	if len(runs) == 0 {
		return Of(nil, 0)
	}
	shape := slices.Concat([]int{len(runs), slices.Max(lengths)}, runs[0].Shape[1:])
	n, ok := Elements(shape, 8, allowance.total)
	if !ok || allowance.Spend(8*int64(n)) != nil {
		return &Array{Fault: allowance.exceeded()}
	}
	values, size := make([]float64, n), n/len(runs)
	for i, run := range runs {
		row := values[i*size:][:size]
		for k := copy(row, run.Values); k < size; k++ {
			row[k] = math.NaN()
		}
	}
	a := Of(values, shape...)
	if slices.Min(lengths) < shape[1] {
		a.Lengths = lengths
	}
	return a
}
