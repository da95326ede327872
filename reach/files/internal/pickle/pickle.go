package pickle

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/array"
)

// Read returns the arrays in a pickle of an array, or of a dictionary of them by
// name. Nested lists count as arrays. A dictionary by step also gives its keys,
// in rising order: a tube, {step: (A, b, …)}, as the arrays A and b with the step
// as their first axis, and a trace, {step: [x, y, …]}, as one array.
func Read(data []byte) (arrays []*array.Array, steps []float64, err error) {
	m := &machine{data: data, allowance: array.NewAllowance(int64(len(data)))}
	root, err := m.run()
	switch {
	case err != nil:
		return nil, nil, err
	case root.kind != dict:
		arrays = append(arrays, m.arrayOf(root))
	case len(root.items) == 0:
		return nil, nil, errors.New("the pickled dictionary is empty")
	case root.items[0].kind == number:
		arrays, steps = m.byStep(root.items)
	default:
		for pair := range slices.Chunk(root.items, 2) {
			if m.spend(len(pair[0].bytes)); pair[0].kind != str || len(pair[0].bytes) == 0 || m.err != nil {
				return nil, nil, cmp.Or(m.err, errKeys)
			}
			a := m.arrayOf(pair[1])
			a.Name, arrays = text.String(pair[0].bytes), append(arrays, a)
		}
	}
	return arrays, steps, m.err
}

// ReadArray returns the one array in a pickle that is part of another file.
func ReadArray(data []byte, allowance *array.Allowance) *array.Array {
	m := &machine{data: data, allowance: allowance}
	root, err := m.run()
	if err != nil {
		return &array.Array{Fault: err}
	}
	return m.arrayOf(root)
}

var errKeys = errors.New("the pickled dictionary's keys must be all names, or all steps")

func (m *machine) byStep(items []value) (arrays []*array.Array, steps []float64) {
	pairs := slices.Collect(slices.Chunk(items, 2))
	slices.SortFunc(pairs, func(p, q []value) int { return cmp.Compare(p[0].number, q[0].number) })
	entries := make([]value, len(pairs))
	for i, pair := range pairs {
		if pair[0].kind != number || math.IsNaN(pair[0].number-pair[0].number) {
			m.fail(errKeys)
			return nil, nil
		}
		steps, entries[i] = append(steps, pair[0].number), pair[1]
	}
	if len(shapeOf(entries[0])) <= 1 {
		trace := m.regular(m.newValue(list, object{items: entries}))
		if len(trace.Shape) == 1 {
			trace.Shape = append(trace.Shape, 1)
		}
		return []*array.Array{trace}, steps
	}
	var matrices, vectors []value
	for i, set := range entries {
		if set.kind != list || len(set.items) < 2 || len(set.items) > 3 || len(shapeOf(set.items[0])) != 2 {
			m.fail(fmt.Errorf("the pickled dictionary's entry %v is neither a state nor an ellipsoid (A, b); if its entries are runs, pickle a list of them", steps[i]))
			return nil, nil
		}
		matrices, vectors = append(matrices, set.items[0]), append(vectors, set.items[1])
	}
	a, b := m.regular(m.newValue(list, object{items: matrices})), m.regular(m.newValue(list, object{items: vectors}))
	if a.Name, b.Name = "A", "b"; len(b.Shape) == 3 && b.Shape[2] == 1 { // a column
		b.Shape = b.Shape[:2]
	}
	return []*array.Array{a, b}, steps
}
