package pickle

import (
	"cmp"
	"io"
	"slices"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/array"
)

// ofObjects reports whether v is a NumPy array of Python objects.
func (v value) ofObjects() bool { return v.kind == ndarray && v.array.Type.Kind == 'O' }

// isList counts an array of objects with one axis as a list.
func (v value) isList() bool { return v.kind == list || v.ofObjects() && len(v.array.Shape) == 1 }

// arrayOf returns v as an array of its own: of numbers, of text, of dates, or of runs that differ in length.
func (m *machine) arrayOf(v value) *array.Array {
	switch {
	case v.kind == ndarray && !v.ofObjects():
		a := *v.array
		if a.Numeric() {
			m.spend(8 * a.Len())
		}
		return &a
	case !v.isList() || len(v.items) == 0:
		return m.regular(v)
	case v.items[0].kind == str:
		return m.texts(v.items)
	case isDate(v.items[0]):
		return m.dates(v.items)
	}
	first := shapeOf(v.items[0])
	if !slices.ContainsFunc(v.items, func(run value) bool { return !slices.Equal(shapeOf(run), first) }) {
		return m.regular(v)
	}
	runs := make([]array.Run, len(v.items))
	for i, run := range v.items {
		runs[i].Shape = shapeOf(run)
		if err := m.flatten(&runs[i].Values, run, runs[i].Shape); err != nil {
			return &array.Array{Fault: err}
		}
	}
	return array.Stack(runs, m.allowance)
}

func (m *machine) texts(items []value) *array.Array {
	a := new(array.Array)
	for _, item := range items {
		if m.spend(16 + len(item.bytes)); item.kind != str || m.err != nil {
			return &array.Array{Fault: cmp.Or(m.err, array.ErrIrregular)}
		}
		a.Strings = append(a.Strings, text.String(item.bytes))
	}
	return a
}

func isDate(v value) bool {
	return v.kind == ndarray && v.array.Numeric() && v.array.Type.PerSecond > 0 && len(v.array.Shape) == 0
}

// dates joins single dates or durations of one unit.
func (m *machine) dates(items []value) *array.Array {
	a := &array.Array{Shape: []int{len(items)}, Type: items[0].array.Type}
	m.spend(8 * len(items))
	var data []byte
	for _, item := range items {
		if !isDate(item) || item.array.Type != a.Type || m.err != nil {
			return &array.Array{Fault: cmp.Or(m.err, array.ErrIrregular)}
		}
		r, _ := item.array.Open(nil) // it is in memory
		element, _ := io.ReadAll(r)
		data = append(data, element...)
	}
	a.Open = array.InMemory(data)
	return a
}

// shapeOf returns the shape that v's first items suggest.
func shapeOf(v value) (shape []int) {
	for len(v.items) > 0 && len(shape) < array.MaxAxes {
		if v.kind == list {
			shape = append(shape, len(v.items))
		} else if v.kind == ndarray && len(v.array.Shape) > 0 {
			shape = append(shape, v.array.Shape...)
		} else {
			return shape
		}
		v = v.items[0]
	}
	if v.kind == ndarray {
		return append(shape, v.array.Shape...)
	}
	if v.kind == list {
		return append(shape, 0)
	}
	return shape
}

// regular returns the numbers in v, whose items at each depth must have one shape.
func (m *machine) regular(v value) *array.Array {
	var values []float64
	shape := shapeOf(v)
	if err := m.flatten(&values, v, shape); err != nil {
		return &array.Array{Fault: err}
	}
	return array.Of(values, shape...)
}

// flatten appends the numbers in v, which must have the given shape.
func (m *machine) flatten(values *[]float64, v value, shape []int) error {
	axes := 1 // that v's items take up
	switch m.spend(8); {
	case m.err != nil:
		return m.err
	case v.kind == number && len(shape) == 0:
		*values = append(*values, v.number)
		return nil
	case v.kind == ndarray && v.array.Numeric() && slices.Equal(v.array.Shape, shape):
		if m.spend(8 * v.array.Len()); m.err != nil {
			return m.err
		}
		more, err := v.array.Floats(nil)
		*values = append(*values, more...)
		return err
	case v.ofObjects(): // whose items NumPy lists with the last axis running fastest
		if axes = len(v.array.Shape); axes == 0 || axes > len(shape) || !slices.Equal(v.array.Shape, shape[:axes]) {
			return array.ErrIrregular
		}
	case v.kind != list || len(shape) == 0 || len(v.items) != shape[0]:
		return array.ErrIrregular
	}
	for _, item := range v.items {
		if err := m.flatten(values, item, shape[axes:]); err != nil {
			return err
		}
	}
	return nil
}
