package pickle

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/array"
)

// known are the globals that a pickle may name. The last four only appear as arguments.
var known = []string{
	"numpy.core.multiarray._reconstruct", "numpy.core.multiarray.scalar", "numpy.core.numeric._frombuffer", "numpy.dtype",
	"_codecs.encode", "__builtin__.bytes", "collections.OrderedDict", "collections.defaultdict",
	"numpy.ndarray", "numpy.matrix", "builtins.list", "__builtin__.list",
}

func (m *machine) global(module, name []byte) {
	full := strings.Replace(string(module)+"."+string(name), "numpy._core.", "numpy.core.", 1) // as NumPy 2 spells it
	if !slices.Contains(known, full) {
		m.fail(fmt.Errorf("the pickle needs %s, but pacstl runs no Python: it reads only NumPy arrays, numbers, lists and dictionaries", text.Quote(full)))
	}
	m.push(m.newValue(global, object{bytes: []byte(full)}))
}

// call returns what a known function would make of its arguments.
func (m *machine) call(function value, arguments []value) value {
	switch name, n := string(function.bytes[:min(len(function.bytes), 64)]), len(arguments); {
	case function.kind != global:
	case name == "numpy.core.multiarray._reconstruct":
		return m.newValue(ndarray, object{array: &array.Array{Fault: errDamaged}}) // until it is built
	case name == "numpy.core.multiarray.scalar" && n == 2:
		return m.scalar(arguments[0], arguments[1])
	case name == "numpy.core.numeric._frombuffer" && n == 4:
		return m.newValue(ndarray, m.newArray(arguments[2], arguments[1], string(arguments[3].bytes) == "F", arguments[0]))
	case name == "numpy.dtype" && n > 0 && len(arguments[0].bytes) < 32:
		return m.newValue(dtype, object{bytes: arguments[0].bytes})
	case name == "_codecs.encode" && n == 2: // how protocol 2 spells bytes: as Latin-1
		var encoded []byte
		m.spend(len(arguments[0].bytes))
		for _, c := range string(arguments[0].bytes) {
			encoded = append(encoded, byte(c))
		}
		return m.newValue(blob, object{bytes: encoded})
	case name == "__builtin__.bytes" && n == 0:
		return m.newValue(blob, object{})
	case name == "collections.OrderedDict" && n == 0, name == "collections.defaultdict" && n <= 1:
		return m.newValue(dict, object{})
	}
	m.fail(errDamaged)
	return noValue
}

// build gives a dtype its byte order and unit of time, or an array its content.
func (m *machine) build(v value, state []value) {
	switch {
	case v.kind == dtype && len(state) > 1 && len(state[1].bytes) == 1:
		v.bytes = slices.Concat(state[1].bytes, bytes.TrimLeft(v.bytes, "<>|="), timeUnit(state))
		if len(v.bytes) > 32 {
			m.fail(errDamaged)
		}
	case v.kind == ndarray && len(state) == 5:
		*v.object = m.newArray(state[1], state[2], state[3].number != 0, state[4])
	default:
		m.fail(errDamaged)
	}
}

// timeUnit returns "[ms]" from the state of a dtype for dates or durations,
// which ends in (metadata, (unit, multiple, 1, 1)).
func timeUnit(state []value) []byte {
	if len(state) != 9 || len(state[8].items) != 2 || len(state[8].items[1].items) < 2 {
		return nil
	}
	unit := state[8].items[1].items
	if unit[1].number != 1 {
		return fmt.Appendf(nil, "[%v%.8s]", unit[1].number, unit[0].bytes)
	}
	return fmt.Appendf(nil, "[%.8s]", unit[0].bytes)
}

func (m *machine) newArray(shape, elements value, fortran bool, content value) object {
	a := &array.Array{Fortran: fortran}
	if elements.kind != dtype || len(shape.items) > array.MaxAxes {
		m.fail(errDamaged)
		return object{array: a}
	}
	for _, length := range shape.items {
		if a.Shape = append(a.Shape, int(length.number)); length.kind != number || !(length.number >= 0 && length.number <= math.MaxInt32) {
			m.fail(errDamaged)
			return object{array: a}
		}
	}
	if a.Type, a.Fault = array.ParseType(string(elements.bytes)); a.Fault != nil {
		return object{array: a}
	}
	size := len(content.bytes)
	if a.Type.Kind == 'O' {
		size = a.Type.Size * len(content.items)
	}
	switch n, ok := array.Elements(a.Shape, a.Type.Size, int64(size)); {
	case !ok || n*a.Type.Size != size:
		m.fail(errDamaged)
	case a.Type.Kind == 'O':
		return object{array: a, items: content.items}
	case a.Type.IsText():
		m.spend(32 * size)
		a.SetText(content.bytes)
	default:
		a.Open = array.InMemory(content.bytes)
	}
	return object{array: a}
}

// scalar returns a NumPy scalar. A date or a duration stays an array with no
// axes, since a float64 would lose its digits and its unit.
func (m *machine) scalar(elements, content value) value {
	switch o := m.newArray(noValue, elements, false, content); {
	case o.array.Numeric() && o.array.Type.PerSecond > 0:
		return m.newValue(ndarray, o)
	case o.array.Numeric():
		var x [1]float64
		o.array.Type.Decode(x[:], content.bytes)
		return numberValue(x[0])
	case o.array.Strings != nil:
		return m.newValue(str, object{bytes: []byte(o.array.Strings[0])})
	}
	return noValue
}
