package code

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/source"
)

// A .stlc file is Magic, a 32-bit version, the program, and the CRC-32 of all
// that comes before it. Version 2 adds flags and the operations from
// expr.NumVersion1 on.
const (
	Magic  = "\x89STLC\r\n\x1a"
	newest = 2
)

// version returns the oldest version that can hold p.
func (p *Program) version() uint32 {
	if slices.ContainsFunc(p.Tape, func(in expr.Instr) bool { return in.Op >= expr.NumVersion1 }) ||
		slices.ContainsFunc(p.Atoms, func(a Atom) bool { return a.Flag }) {
		return 2
	}
	return 1
}

// IsProgram reports whether data starts as a .stlc file does, damaged or not.
func IsProgram(data []byte) bool { return bytes.HasPrefix(data, []byte(Magic[:5])) }

// Encode returns p as a .stlc file.
func Encode(p *Program) []byte {
	c := &codec{version: p.version()}
	c.data = binary.LittleEndian.AppendUint32([]byte(Magic), c.version)
	c.program(p)
	return binary.LittleEndian.AppendUint32(c.data, crc32.ChecksumIEEE(c.data))
}

// Decode reads and verifies a .stlc file.
func Decode(data []byte) (*Program, error) {
	const head, tail = len(Magic) + 4, 4
	switch {
	case !IsProgram(data):
		return nil, errors.New("this is not a compiled spec")
	case len(data) < head+tail:
		return nil, errors.New("the compiled spec is cut short")
	}
	body, sum := data[:len(data)-tail], binary.LittleEndian.Uint32(data[len(data)-tail:])
	if crc32.ChecksumIEEE(body) != sum || string(data[:len(Magic)]) != Magic {
		return nil, errors.New("the compiled spec is damaged or cut short: its checksum does not match")
	}
	version := binary.LittleEndian.Uint32(data[len(Magic):])
	if version < 1 || version > newest {
		return nil, fmt.Errorf("the compiled spec has format version %d, and this pacstl reads up to version %d: use a newer pacstl, or compile the spec again", version, newest)
	}
	p := new(Program)
	c := &codec{data: body[head:], reading: true, version: version}
	c.program(p)
	err := errors.New("its content does not fit its size")
	if !c.failed && len(c.data) == 0 {
		if err = p.verify(); err == nil && p.version() > version {
			err = fmt.Errorf("it has operations that version %d lacks", version)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("the compiled spec is damaged: %w", err)
	}
	return p, nil
}

// program lists the fields of a file in their order, for reading and writing alike.
func (c *codec) program(p *Program) {
	c.text(&p.Source.Name)
	c.text(&p.Source.Text)
	list(c, &p.States, c.variable)
	integer(c, &p.Declared)
	list(c, &p.Inputs, c.variable)
	list(c, &p.Params, func(v *Param) {
		c.text(&v.Name)
		c.float(&v.Default)
	})
	list(c, (*[]expr.Instr)(&p.Tape), func(in *expr.Instr) {
		integer(c, &in.Op)
		if in.Op == expr.Const {
			c.float(&in.Value)
		} else {
			c.indices(&in.A, &in.B)
		}
	})
	list(c, &p.Forms, func(f *Form) {
		integer(c, &f.Class)
		list(c, &f.Vars, c.index)
		list(c, &f.Coefs, c.index)
	})
	list(c, &p.Atoms, c.atom)
	list(c, &p.Instrs, func(in *Instr) {
		integer(c, &in.Op)
		c.indices(&in.A, &in.B, &in.Lo, &in.Hi)
		c.pos(&in.Pos)
	})
	list(c, &p.Outline, func(n *Node) {
		c.text(&n.Text)
		c.text(&n.Name)
		c.index(&n.Instr)
		list(c, &n.Children, c.index)
	})
	list(c, &p.Specs, func(s *Spec) {
		c.text(&s.Name)
		c.index(&s.Node)
	})
}

func (c *codec) atom(a *Atom) {
	c.text(&a.Text)
	c.text(&a.Subject)
	c.pos(&a.Pos)
	integer(c, &a.Class)
	integer(c, &a.Fold)
	c.index(&a.Form)
	for _, ref := range a.refs() {
		c.index(ref)
	}
	c.flag(&a.Strict[Lower])
	c.flag(&a.Strict[Upper])
	c.flag(&a.Below)
	if c.version >= 2 {
		c.flag(&a.Flag)
	}
}

func (c *codec) variable(v *Variable) {
	c.text(&v.Name)
	c.pos(&v.Pos)
}

func (c *codec) pos(p *source.Pos) {
	integer(c, &p.Offset)
	integer(c, &p.Line)
	integer(c, &p.Column)
}
