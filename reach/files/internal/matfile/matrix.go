package matfile

import (
	"bytes"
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
		a.Fault = errors.New("it is empty")
	case class == classStruct && slices.Max(a.Shape) == 1 && depth < maxDepth:
		p.fields(a.Name, end, depth)
		return
	case class == classChar:
		a.Strings = p.rows(a, end)
	case class == classCell:
		p.cells(a, end)
	case flags&flagsComplex != 0:
		a.Fault = errors.New("it holds complex numbers; save the real and imaginary parts as states of their own")
	case class >= classDouble && class <= classUint64:
		p.numbers(a, end, depth)
	case class == classSparse:
		a.Fault = errors.New("it is sparse; save full() of it")
	default:
		a.Fault = errors.New("it is a table, a string, an object or an array of structs; save numbers as a plain array, and names as cellstr()")
	}
	p.arrays = append(p.arrays, a)
}

func (p *parser) numbers(a *array.Array, end int64, depth int) {
	kind, length, _ := p.tag(end)
	a.Type = p.typeOf(kind)
	n, ok := array.Elements(a.Shape, a.Type.Size, length)
	if !ok || int64(n)*int64(a.Type.Size) != length {
		p.fail(errDamaged)
		return
	}
	e, at := p.element, p.at
	switch {
	case 8*int64(n) > p.budget:
		a.Fault = array.TooLarge(p.fileSize)
	case depth > 0 && e.compressed: // or each field would unpack all before it again
		p.spend(8 * int64(n))
		data := p.bytes(length)
		a.Open = func(io.ReaderAt) (io.Reader, error) { return bytes.NewReader(data), nil }
	default:
		p.spend(8*int64(n) - length) // unpacking spends the rest
		a.Open = func(file io.ReaderAt) (io.Reader, error) { return e.open(file, at, length) }
	}
}

// child reads the tag of a field or cell, and returns its end.
func (p *parser) child(end int64) int64 {
	kind, _, next := p.tag(end)
	if kind != miMatrix {
		p.fail(errDamaged)
	}
	return next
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
		next := p.child(end)
		p.matrix(name+"."+text.String(field), next, depth+1)
		if p.skipTo(next); p.err != nil {
			return
		}
	}
}

// rows reads a matrix of characters as a string for each row.
func (p *parser) rows(a *array.Array, end int64) []string {
	kind, codes := p.integers(end)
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
	if !p.spend(16 * int64(len(codes))) {
		p.fail(array.TooLarge(p.fileSize))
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

// cells reads a cell array of text, the only kind that is of use.
func (p *parser) cells(a *array.Array, end int64) {
	a.Strings = []string{}
	for p.at < end && p.err == nil {
		next := p.child(end)
		cell, flags := p.heading(next)
		if p.err != nil || flags&0xff != classChar {
			a.Strings = nil
			a.Fault = errors.New("it is a cell array; if each cell is a run with a row for each step, save cat(3, runs{:}) and give --axes step,state,trajectory")
			return
		}
		a.Strings = append(a.Strings, strings.Join(p.rows(cell, next), ""))
		p.skipTo(next)
	}
}
