package matfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/array"
)

// The classes of array, and the flag of a complex one.
const (
	classCell    = 1
	classStruct  = 2
	classChar    = 4
	classSparse  = 5
	classDouble  = 6
	classUint64  = 15
	classOpaque  = 17
	flagsComplex = 0x800
)

var (
	errEmpty   = errors.New("it is empty")
	errComplex = errors.New("it holds complex numbers; save the real and imaginary parts as states of their own")
	errSparse  = errors.New("it is sparse; save full() of it")
)

// heading reads what every array starts with.
func (p *parser) heading(end int64) (a *array.Array, flags int64) {
	a = &array.Array{Fortran: true}
	if p.count++; p.count > maxVariables {
		p.fail(fmt.Errorf("it has more variables, fields and cells than the limit of %d", maxVariables))
	}
	if p.at == end { // an empty field
		a.Shape = []int{0, 0}
		return a, classDouble
	}
	if _, words := p.integers(end); len(words) > 0 {
		flags = words[0]
	}
	if flags&0xff != classOpaque {
		_, shape := p.integers(end)
		if len(shape) < 2 || len(shape) > array.MaxAxes || slices.Min(shape) < 0 || slices.Max(shape) > math.MaxInt32 {
			p.fail(errDamaged)
			return a, 0
		}
		for _, length := range shape {
			a.Shape = append(a.Shape, int(length))
		}
	}
	_, name := p.small(end)
	a.Name = text.String(name)
	return a, flags
}

// matrix reads an array that reaches up to end. A field brings its name along.
func (p *parser) matrix(field string, end int64, depth int) {
	a, flags := p.heading(end)
	if depth > 0 {
		a.Name = field
	}
	if p.err != nil || a.Name == "" { // MATLAB keeps its objects' insides in a nameless array
		return
	}
	switch class := flags & 0xff; {
	case slices.Contains(a.Shape, 0):
		a.Fault = errEmpty
	case class == classStruct && slices.Max(a.Shape) == 1 && depth < maxDepth:
		p.fields(a.Name, end, depth)
		return
	case class == classChar:
		a.Strings = p.rows(a, end)
	case class == classCell:
		p.cells(a, end)
	case flags&flagsComplex != 0:
		a.Fault = errComplex
	case isReal(flags):
		// A compressed field is held, or each would unpack all before it again.
		p.numbers(a, end, depth > 0 && p.element.compressed)
	case class == classSparse:
		a.Fault = errSparse
	default:
		a.Fault = errors.New("it is a table, a string, an object or an array of structs; save numbers as a plain array, and names as cellstr()")
	}
	p.arrays = append(p.arrays, a)
}

func isReal(flags int64) bool {
	return flags&flagsComplex == 0 && flags&0xff >= classDouble && flags&0xff <= classUint64
}

// numbers reads an array's elements into memory if hold is set, and otherwise notes where they are.
func (p *parser) numbers(a *array.Array, end int64, hold bool) {
	kind, length, _ := p.tag(end)
	a.Type = p.typeOf(kind)
	n, ok := array.Elements(a.Shape, a.Type.Size, length)
	if !ok || int64(n)*int64(a.Type.Size) != length {
		p.fail(errDamaged)
		return
	}
	if e, at := p.element, p.at; !hold {
		a.Open = func(file io.ReaderAt) (io.Reader, error) { return e.open(file, at, length) }
		p.memory.Charge(a)
	} else if a.Fault = p.memory.Spend(8 * int64(n)); a.Fault == nil {
		a.Open = array.InMemory(p.bytes(length))
	}
}

// child reads a field or a cell, with read, which is told where that ends.
func (p *parser) child(end int64, read func(end int64)) {
	kind, length, next := p.tag(end)
	if kind != miMatrix {
		p.fail(errDamaged)
	}
	stated, before := p.at+length, p.overstated
	if read(stated); p.overstated > before {
		next = stated - (p.overstated - before)
	}
	p.skipTo(max(next, p.at))
}

func (p *parser) fields(name string, end int64, depth int) {
	_, width := p.integers(end)
	_, names := p.small(end)
	const longest = 256 // of a name; MATLAB allows 63
	if len(width) != 1 || width[0] < 1 && len(names) > 0 || width[0] > longest || len(name) > maxDepth*longest {
		p.fail(errDamaged)
		return
	}
	for field := range slices.Chunk(names, max(int(width[0]), 1)) {
		field, _, _ = bytes.Cut(field, []byte{0})
		if p.child(end, func(end int64) { p.matrix(name+"."+text.String(field), end, depth+1) }); p.err != nil {
			return
		}
	}
}

// rows reads a matrix of characters as a string for each row.
func (p *parser) rows(a *array.Array, end int64) []string {
	kind, codes := p.integers(end)
	if end-p.at == 4 {
		p.overstated += 4
	}
	p.fail(p.memory.Spend(16 * int64(len(codes))))
	if kind == miUTF8 {
		encoded := make([]byte, len(codes))
		for i, c := range codes {
			encoded[i] = byte(c)
		}
		codes = codes[:0]
		for _, c := range string(encoded) {
			codes = append(codes, int64(c))
		}
	}
	rows := make([]string, max(min(a.Shape[0], len(codes)), 1))
	for i := range rows {
		var units []uint16
		for k := i; k < len(codes); k += len(rows) {
			if c := codes[k]; c > math.MaxUint16 {
				units = utf16.AppendRune(units, rune(c))
			} else {
				units = append(units, uint16(c))
			}
		}
		rows[i] = strings.TrimRight(string(utf16.Decode(units)), " \x00")
	}
	return rows
}

// cells reads a cell array of text, or one whose cells are runs with a row for each step.
func (p *parser) cells(a *array.Array, end int64) {
	var runs []array.Run
	left, ok := array.Elements(a.Shape, 8, end-p.at) // each has a tag
	if !ok {
		p.fail(errDamaged)
	}
	for ; left > 0 && p.err == nil && a.Fault == nil; left-- {
		p.child(end, func(end int64) {
			switch cell, flags := p.heading(end); {
			case p.err != nil:
			case flags&0xff == classChar && runs == nil:
				a.Strings = append(a.Strings, strings.Join(p.rows(cell, end), ""))
			case isReal(flags) && a.Strings == nil && !slices.Contains(cell.Shape, 0):
				var run array.Run
				run, a.Fault = p.run(cell, end)
				runs = append(runs, run)
			default:
				a.Fault = errors.New("it is a cell array whose cells are neither all names nor all runs of real numbers")
			}
		})
	}
	if a.Fault != nil || p.err != nil {
		a.Strings = nil
	} else if a.Strings == nil {
		if !slices.ContainsFunc(runs, func(r array.Run) bool { return slices.Max(r.Shape) < len(r.Values) }) {
			for i := range runs { // each is one signal, as a row or a column
				runs[i].Shape = []int{len(runs[i].Values)}
			}
		}
		stacked := array.Stack(runs, p.memory)
		stacked.Name = a.Name
		*a = *stacked
	}
}

// run reads a cell's numbers.
func (p *parser) run(cell *array.Array, end int64) (run array.Run, err error) {
	if p.numbers(cell, end, true); p.err != nil || cell.Fault != nil {
		return run, cmp.Or(cell.Fault, p.err)
	}
	run.Shape = cell.Shape
	run.Values, err = cell.Floats(nil)
	return run, err
}
