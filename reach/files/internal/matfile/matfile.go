// Package matfile lists the variables of a MATLAB .mat file, from v4 to v7.
// Numeric arrays are left in the file, to be streamed; a struct's fields become
// variables with dotted names. What it cannot read is an array with a Fault.
package matfile

import (
	"bufio"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/pacstl/pacstl/reach/files/internal/array"
)

const (
	headerSize = 128

	// maxVariables counts fields and cells too. It is far beyond a workspace
	// of simulation results, and keeps the list within some megabytes.
	maxVariables = 50_000

	// maxDepth is how deep structs are opened.
	maxDepth = 8

	// maxSmall bounds a name, a list of fields or a piece of text.
	maxSmall = 1 << 20
)

// The types of data element.
const (
	miMatrix     = 14
	miCompressed = 15
	miUTF8       = 16
)

var types = map[uint32]array.Type{
	1: {Kind: 'i', Size: 1}, 2: {Kind: 'u', Size: 1}, 3: {Kind: 'i', Size: 2}, 4: {Kind: 'u', Size: 2},
	5: {Kind: 'i', Size: 4}, 6: {Kind: 'u', Size: 4}, 7: {Kind: 'f', Size: 4}, 9: {Kind: 'f', Size: 8},
	12: {Kind: 'i', Size: 8}, 13: {Kind: 'u', Size: 8},
	miUTF8: {Kind: 'u', Size: 1}, 17: {Kind: 'u', Size: 2}, 18: {Kind: 'u', Size: 4},
}

var errDamaged = errors.New("the .mat file is cut short or damaged")

// Read lists a file's variables.
func Read(file io.ReaderAt, size int64) ([]*array.Array, error) {
	var header [headerSize]byte
	n, err := io.ReadFull(io.NewSectionReader(file, 0, size), header[:])
	if IsVersion4(header[:n]) {
		return readVersion4(file, size)
	} else if err != nil {
		return nil, errDamaged
	}
	p := parser{order: binary.LittleEndian, memory: array.NewAllowance(size), unpacking: array.NewAllowance(size)}
	switch string(header[headerSize-2:]) {
	case "IM":
	case "MI":
		p.order = binary.BigEndian
	default:
		return nil, errDamaged
	}
	for offset := int64(headerSize); offset < size; {
		var tag [8]byte
		if _, err := io.ReadFull(io.NewSectionReader(file, offset, size-offset), tag[:]); err != nil {
			return nil, errDamaged
		}
		kind, length := p.order.Uint32(tag[:]), int64(p.order.Uint32(tag[4:]))
		if offset += 8; kind != miMatrix && kind != miCompressed {
			return nil, errDamaged
		}
		if err := p.variable(file, element{offset, length, kind == miCompressed}); err != nil {
			return nil, err
		}
		if kind == miMatrix {
			length -= p.overstated
		}
		if offset += length; offset > size {
			return nil, errDamaged
		}
	}
	if p.arrays == nil {
		return nil, errors.New("the .mat file has no variables")
	}
	return p.arrays, nil
}

// element is where a variable is in the file.
type element struct {
	offset, length int64
	compressed     bool
}

// open returns the element's content, from skip bytes on and at most limit of them.
func (e element) open(file io.ReaderAt, skip, limit int64) (io.Reader, error) {
	if !e.compressed {
		return io.NewSectionReader(file, e.offset+skip, e.length-skip), nil
	}
	r, err := zlib.NewReader(io.NewSectionReader(file, e.offset, e.length))
	if err == nil {
		_, err = io.CopyN(io.Discard, r, skip)
	}
	if err != nil {
		return nil, errDamaged
	}
	return io.LimitReader(r, limit), nil
}

// parser keeps its first error, and yields zeros from then on.
type parser struct {
	order     binary.ByteOrder
	memory    *array.Allowance // for what is held
	unpacking *array.Allowance // for what is unpacked to get past it
	arrays    []*array.Array
	count     int

	element element
	in      *bufio.Reader
	at      int64 // in the element's content
	err     error

	// overstated counts bytes that the lengths read so far include and the element
	// lacks. Octave counts 4 too many for each character matrix of 3 or 4 bytes.
	overstated int64
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

func (p *parser) variable(file io.ReaderAt, e element) error {
	const mostContent = 1<<32 + 16 // a tag, and a length of 32 bits
	r, err := e.open(file, 0, mostContent)
	if err != nil {
		return err
	}
	p.element, p.in, p.at, p.overstated = e, bufio.NewReaderSize(r, 512), 0, 0
	end := e.length
	if e.compressed {
		kind, length, _ := p.tag(mostContent)
		if end = p.at + length; kind != miMatrix {
			p.fail(errDamaged)
		}
	}
	p.matrix("", end, 0)
	if !e.compressed || p.err != nil {
		return p.err
	}
	// Even a name may be damaged, so a variable is read on to its checksum. A huge
	// one is checked only if it is used.
	if p.unpacking.Spend(end-p.at) == nil {
		if _, err := io.CopyN(io.Discard, p.in, end-p.at+8); err != io.EOF {
			return errDamaged
		}
	}
	return nil
}

func (p *parser) bytes(n int64) []byte {
	if p.err != nil {
		return nil
	}
	// ReadAll grows with what is really there.
	b, err := io.ReadAll(io.LimitReader(p.in, n))
	if p.at += n; err != nil || int64(len(b)) < n {
		p.fail(errDamaged)
		return nil
	}
	return b
}

func (p *parser) skipTo(end int64) {
	if p.element.compressed {
		p.fail(p.unpacking.Spend(end - p.at))
	}
	if p.err != nil {
		return
	}
	if _, err := io.CopyN(io.Discard, p.in, end-p.at); err != nil {
		p.fail(errDamaged)
	}
	p.at = end
}

func (p *parser) word() uint32 {
	var b [4]byte
	if _, err := io.ReadFull(p.in, b[:]); err != nil {
		p.fail(errDamaged)
	}
	p.at += 4
	return p.order.Uint32(b[:])
}

// tag reads the tag of a data element that must lie before end, and returns where the next starts.
func (p *parser) tag(end int64) (kind uint32, length, next int64) {
	kind = p.word()
	if length = int64(kind >> 16); length > 0 { // up to 4 bytes share the tag's 8
		kind, next = kind&0xffff, p.at+4
	} else {
		length = int64(p.word())
		next = p.at + (length+7)&^7
	}
	if p.err != nil || p.at+length > min(end, next) {
		p.fail(errDamaged)
		return 0, 0, p.at
	}
	return kind, length, min(next, end)
}

// small reads a whole data element that describes an array.
func (p *parser) small(end int64) (kind uint32, data []byte) {
	kind, length, next := p.tag(end)
	if length > maxSmall || p.memory.Spend(length) != nil {
		p.fail(fmt.Errorf("a name or text in it is longer than the limit of %d MB, or there are too many", maxSmall>>20))
	}
	data = p.bytes(length)
	p.skipTo(next)
	return kind, data
}

func (p *parser) typeOf(kind uint32) array.Type {
	t, ok := types[kind]
	if !ok {
		p.fail(errDamaged)
		return array.Float64
	}
	t.Big = p.order == binary.BigEndian
	return t
}

// integers reads a small data element as whole numbers.
func (p *parser) integers(end int64) (kind uint32, list []int64) {
	kind, data := p.small(end)
	t := p.typeOf(kind)
	values := make([]float64, len(data)/t.Size)
	t.Decode(values, data)
	for _, x := range values {
		list = append(list, int64(x))
	}
	return kind, list
}
