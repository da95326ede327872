package pickle

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/array"
	"github.com/pacstl/pacstl/reach/files/internal/npy"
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
	m.push(value{kind: global, bytes: []byte(full)})
}

// call returns what a known function would make of its arguments.
func (m *machine) call(function *value, arguments []*value) value {
	switch name, n := string(function.bytes[:min(len(function.bytes), 64)]), len(arguments); {
	case function.kind != global:
	case name == "numpy.core.multiarray._reconstruct":
		return value{kind: ndarray, array: &array.Array{Fault: errDamaged}} // until it is built
	case name == "numpy.core.multiarray.scalar" && n == 2:
		return m.scalar(arguments[0], arguments[1])
	case name == "numpy.core.numeric._frombuffer" && n == 4:
		return value{kind: ndarray, array: m.newArray(arguments[2], arguments[1], string(arguments[3].bytes) == "F", arguments[0])}
	case name == "numpy.dtype" && n > 0 && len(arguments[0].bytes) < 32:
		return value{kind: dtype, bytes: arguments[0].bytes}
	case name == "_codecs.encode" && n == 2: // how protocol 2 spells bytes: as Latin-1
		var encoded []byte
		m.spend(len(arguments[0].bytes))
		for _, c := range string(arguments[0].bytes) {
			encoded = append(encoded, byte(c))
		}
		return value{kind: blob, bytes: encoded}
	case name == "__builtin__.bytes" && n == 0:
		return value{kind: blob}
	case name == "collections.OrderedDict" && n == 0, name == "collections.defaultdict" && n <= 1:
		return value{kind: dict}
	}
	m.fail(errDamaged)
	return value{}
}

// build gives a dtype its byte order, or an array its content.
func (m *machine) build(v *value, state []*value) {
	switch {
	case v.kind == dtype && len(state) > 1 && len(state[1].bytes) == 1:
		v.bytes = slices.Concat(state[1].bytes, bytes.TrimLeft(v.bytes, "<>|="))
		if len(v.bytes) > 32 {
			m.fail(errDamaged)
		}
	case v.kind == ndarray && len(state) == 5:
		v.array = m.newArray(state[1], state[2], state[3].number != 0, state[4])
	default:
		m.fail(errDamaged)
	}
}

func (m *machine) newArray(shape, elements *value, fortran bool, content *value) *array.Array {
	a := &array.Array{Fortran: fortran}
	if elements.kind != dtype || len(shape.items) > array.MaxAxes {
		m.fail(errDamaged)
		return a
	}
	for _, length := range shape.items {
		if a.Shape = append(a.Shape, int(length.number)); length.kind != number || !(length.number >= 0 && length.number <= math.MaxInt32) {
			m.fail(errDamaged)
			return a
		}
	}
	if a.Type, a.Fault = npy.ParseType(string(elements.bytes)); a.Fault != nil {
		return a
	}
	data := content.bytes
	if n, ok := array.Elements(a.Shape, a.Type.Size, int64(len(data))); !ok || n*a.Type.Size != len(data) {
		m.fail(errDamaged)
	} else if npy.IsText(a.Type) {
		m.spend(32 * len(data))
		npy.SetText(a, data)
	} else {
		a.Open = inMemory(data)
	}
	return a
}

func inMemory(data []byte) func(io.ReaderAt) (io.Reader, error) {
	return func(io.ReaderAt) (io.Reader, error) { return bytes.NewReader(data), nil }
}

func (m *machine) scalar(elements, content *value) value {
	switch a := m.newArray(&value{}, elements, false, content); {
	case a.Numeric():
		var x [1]float64
		a.Type.Decode(x[:], content.bytes)
		return value{kind: number, number: x[0]}
	case a.Strings != nil:
		return value{kind: str, bytes: []byte(a.Strings[0])}
	}
	return value{}
}
