package pickle

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/array"
	"github.com/pacstl/pacstl/reach/files/internal/npy"
)

// Read returns the arrays in a pickle of an array, or of a dictionary of them by
// name. Nested lists count as arrays. A tube, {step: (A, b, …)}, gives the arrays
// A and b with the step as their first axis, and its keys in rising order.
func Read(data []byte) (arrays []*array.Array, steps []float64, err error) {
	m := &machine{data: data, memo: map[uint64]*value{}, budget: max(32<<20, 10*int64(len(data)))}
	root, err := m.run()
	switch {
	case err != nil:
		return nil, nil, err
	case root.kind != dict:
		arrays = append(arrays, m.arrayOf(root))
	case len(root.items) == 0:
		return nil, nil, errors.New("the pickled dictionary is empty")
	case root.items[0].kind == number:
		arrays, steps = m.tube(root.items)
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

var errKeys = errors.New("the pickled dictionary's keys must be all names, or all steps")

func (m *machine) tube(items []*value) (arrays []*array.Array, steps []float64) {
	pairs := slices.Collect(slices.Chunk(items, 2))
	slices.SortFunc(pairs, func(p, q []*value) int { return cmp.Compare(p[0].number, q[0].number) })
	parts := [2]value{{kind: list}, {kind: list}}
	for _, pair := range pairs {
		key, set := pair[0], pair[1]
		if key.kind != number || math.IsNaN(key.number-key.number) {
			m.fail(errKeys)
			return nil, nil
		}
		if set.kind != list || len(set.items) < 2 || len(set.items) > 3 {
			m.fail(fmt.Errorf("step %v of the pickled tube is not (A, b) or (A, b, mean)", key.number))
			return nil, nil
		}
		steps = append(steps, key.number)
		for i := range parts {
			parts[i].items = append(parts[i].items, set.items[i])
		}
	}
	a, b := m.arrayOf(&parts[0]), m.arrayOf(&parts[1])
	if a.Name, b.Name = "A", "b"; len(b.Shape) == 3 && b.Shape[2] == 1 { // a column
		b.Shape = b.Shape[:2]
	}
	return []*array.Array{a, b}, steps
}

// arrayOf returns v as an array of its own.
func (m *machine) arrayOf(v *value) *array.Array {
	if v.kind == ndarray {
		a := *v.array
		if a.Numeric() {
			m.spend(8 * a.Len())
		}
		return &a
	}
	a := &array.Array{Type: array.Float64}
	if v.kind == list && len(v.items) > 0 && v.items[0].kind == str {
		for _, item := range v.items {
			if m.spend(16 + len(item.bytes)); item.kind != str || m.err != nil {
				return &array.Array{Fault: errRagged}
			}
			a.Strings = append(a.Strings, text.String(item.bytes))
		}
		return a
	}
	first := v
	for ; first.kind == list && len(first.items) > 0 && len(a.Shape) < array.MaxAxes; first = first.items[0] {
		a.Shape = append(a.Shape, len(first.items))
	}
	if first.kind == ndarray {
		a.Shape = append(a.Shape, first.array.Shape...)
	}
	var data []byte
	if a.Fault = m.flatten(&data, v, a.Shape); a.Fault == nil {
		a.Open = inMemory(data)
	}
	return a
}

var errRagged = errors.New("it is not a regular array of numbers; if its runs or steps differ in size, cut them to one size")

// flatten appends the numbers in v, which must have the given shape.
func (m *machine) flatten(data *[]byte, v *value, shape []int) error {
	switch m.spend(8); {
	case m.err != nil:
		return m.err
	case v.kind == number && len(shape) == 0:
		*data = npy.AppendFloats(*data, []float64{v.number})
	case v.kind == ndarray && v.array.Numeric() && v.array.Len() > 0 && slices.Equal(v.array.Shape, shape):
		m.spend(8 * v.array.Len())
		values, err := v.array.Floats(nil)
		*data = npy.AppendFloats(*data, values)
		return err
	case v.kind == list && len(shape) > 0 && len(v.items) == shape[0]:
		for _, item := range v.items {
			if err := m.flatten(data, item, shape[1:]); err != nil {
				return err
			}
		}
	default:
		return errRagged
	}
	return nil
}
