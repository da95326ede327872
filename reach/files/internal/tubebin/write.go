// Package tubebin reads and writes tube.bin, which docs/reference/formats.md specifies.
// Both take one pass, and reading allocates nothing that the file's size does
// not back.
package tubebin

import (
	"encoding/binary"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/files/internal/tubejson"
)

// Magic starts every file. As in PNG, its odd bytes show up a transfer as text.
const Magic = "\x89TUBE\r\n\x1a"

// The flags say which parts a file has. The parts follow in this order.
const (
	hasNames = 1 << iota
	hasColumns
	hasGuarantee
	hasStepGuarantees
	hasScores
	hasEnd
	hasOrigin
	hasProvenance
	isDeterministic
	hasRepeats
	hasModes // from version 2 on
)

// chunk is how many bytes move at a time: few enough to stay in the cache.
const chunk = 64 << 10

var little = binary.LittleEndian

// Write writes all of d but what Seal works out, and Skipped.
func Write(w io.Writer, d *tube.Data) error {
	details, err := tubejson.Details(d)
	if err != nil {
		return err
	}
	e := encoder{out: w, buffer: append(make([]byte, 0, chunk+8), Magic...)}
	flags := flagsOf(d)
	e.pair(uint32(tubejson.VersionFor(details)), flags)
	e.word(uint64(len(d.Times)))
	e.word(uint64(d.Dim()))
	for _, name := range d.Names {
		e.word(uint64(len(name)))
		e.buffer = append(e.buffer, name...)
	}
	e.floats(d.Times...)
	for _, column := range d.Columns {
		e.floats(column...)
	}
	if d.Modes != nil {
		e.word(uint64(len(d.Modes)))
	}
	for _, set := range slices.Concat(d.SetLists()...) {
		s := set.Description()
		e.pair(uint32(s.Kind), uint32(len(s.Matrix)))
		e.floats(s.Vector...)
		e.floats(s.Matrix...)
	}
	if e.claims(d, flags); details != nil {
		e.word(uint64(len(details)))
		e.buffer = append(e.buffer, details...)
	}
	e.flush()
	e.buffer = little.AppendUint32(e.buffer, e.sum)
	e.flush()
	return e.err
}

func flagsOf(d *tube.Data) (flags uint32) {
	for i, set := range []bool{
		d.Names != nil, d.Columns != nil, d.Guarantee != nil, d.Steps != nil, d.Scores != nil, d.Continuous,
		!d.Origin.IsZero(), len(d.Provenance.Training)+len(d.Provenance.Calibration) > 0, d.Deterministic,
		d.Guarantee != nil && d.Guarantee.Repeats > 0, d.Modes != nil,
	} {
		if set {
			flags |= 1 << i
		}
	}
	return flags
}

// claims writes the parts that follow the sets.
func (e *encoder) claims(d *tube.Data, flags uint32) {
	if g := d.Guarantee; g != nil {
		e.floats(g.Epsilon, g.Beta)
		e.word(uint64(g.Misses))
		e.word(uint64(g.Samples))
	}
	for _, s := range d.Steps {
		if !s.Known {
			s.Epsilon, s.Misses = -1, -1
		}
		e.floats(s.Epsilon)
		e.word(uint64(s.Misses))
	}
	if flags&hasScores != 0 {
		e.word(uint64(len(d.Scores)))
		e.floats(d.Scores...)
	}
	if flags&hasEnd != 0 {
		e.floats(d.End)
	}
	if flags&hasOrigin != 0 {
		e.word(uint64(d.Origin.Unix()))
		e.word(uint64(d.Origin.Nanosecond()))
	}
	if flags&hasProvenance != 0 {
		for _, list := range [][]uint64{d.Provenance.Training, d.Provenance.Calibration} {
			e.word(uint64(len(list)))
			for _, fingerprint := range list {
				e.word(fingerprint)
			}
		}
	}
	if flags&hasRepeats != 0 {
		e.word(uint64(d.Guarantee.Repeats))
	}
}

type encoder struct {
	out    io.Writer
	buffer []byte
	sum    uint32
	err    error
}

func (e *encoder) word(v uint64) {
	if e.buffer = little.AppendUint64(e.buffer, v); len(e.buffer) >= chunk {
		e.flush()
	}
}

func (e *encoder) pair(first, second uint32) { e.word(uint64(first) | uint64(second)<<32) }

func (e *encoder) floats(values ...float64) {
	for _, x := range values {
		e.word(math.Float64bits(x))
	}
}

func (e *encoder) flush() {
	if e.err == nil {
		e.sum = crc32.Update(e.sum, crc32.IEEETable, e.buffer)
		_, e.err = e.out.Write(e.buffer)
	}
	e.buffer = e.buffer[:0]
}
