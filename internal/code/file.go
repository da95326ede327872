package code

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/source"
)

// A .stlc file is Magic, a 32-bit version, the program, and the CRC-32 of all
// that comes before it.
const (
	Magic   = "\x89STLC\r\n\x1a"
	version = 1
)

// IsProgram reports whether data starts as a .stlc file does, damaged or not.
func IsProgram(data []byte) bool { return bytes.HasPrefix(data, []byte(Magic[:5])) }

// Encode returns p as a .stlc file.
func Encode(p *Program) []byte {
	c := &codec{data: binary.LittleEndian.AppendUint32([]byte(Magic), version)}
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
	if v := binary.LittleEndian.Uint32(data[len(Magic):]); v != version {
		return nil, fmt.Errorf("the compiled spec has format version %d, and this pacstl reads version %d: use a newer pacstl, or compile the spec again", v, version)
	}
	p := new(Program)
	c := &codec{data: body[head:], reading: true}
	c.program(p)
	err := errors.New("its content does not fit its size")
	if !c.failed && len(c.data) == 0 {
		err = p.verify()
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
