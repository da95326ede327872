package jsonstep

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"unicode/utf8"
)

const (
	chunk = 64 << 10 // bytes read at a time: few calls, and still within the cache

	// maxHeld is room for a step of maxNumbers numbers, each written in full.
	maxHeld = 128 << 20
)

// input feeds a Scanner's Data a piece at a time. Data always ends after a comma
// or a line, or with the input, so that no number or word is ever cut in two.
type input struct {
	r      io.Reader
	held   []byte // Data, and what has been read beyond it
	err    error
	legacy bool

	size, released int64 // in bytes
	lines          int   // released
	reserved       int   // items that Room has asked for so far
}

// NewScanner returns a scanner that holds only what was read from r since the
// last Release. Size is r's length in bytes, or 0 if that is not known.
func NewScanner(r io.Reader, size int64) *Scanner { return &Scanner{in: &input{r: r, size: size}} }

// Err returns what ended the input early, if anything did. To the scanner that
// looks like JSON cut short.
func (s *Scanner) Err() error {
	if s.in == nil || s.in.err == io.EOF {
		return nil
	}
	return s.in.err
}

// Legacy reports whether some of the input so far was not UTF-8.
func (s *Scanner) Legacy() bool { return s.in != nil && s.in.legacy }

// Release lets go of what has been scanned. Slices of it and earlier values of
// Pos are void from then on.
func (s *Scanner) Release() {
	in := s.in
	if in == nil || s.Pos < len(in.held)-s.Pos+chunk/2 {
		return // not worth moving the rest
	}
	in.lines += bytes.Count(s.Data[:s.Pos], []byte("\n"))
	in.released += int64(s.Pos)
	in.held = in.held[:copy(in.held, in.held[s.Pos:])]
	s.Data, s.Pos = in.held[:len(s.Data)-s.Pos], 0
}

// Room returns how many more items to make room for, once so many have been
// read, and mostly 0. Growing by steps would leave many copies in memory.
func (s *Scanner) Room(items int) int {
	const enough = 1024 // items to tell their usual length from
	in := s.in
	if in == nil || items < max(in.reserved, enough) {
		return 0
	}
	done := float64(s.Offset())
	left := float64(items) * (float64(in.size) - done) / done
	n := int(min(max(left*1.02, float64(items)/4), math.MaxInt32/16))
	in.reserved = items + n
	return n
}

// reaches reports whether the input goes on to Data[i], and extends Data that far.
func (s *Scanner) reaches(i int) bool {
	for i >= len(s.Data) {
		if !s.more() {
			return false
		}
	}
	return true
}

// more extends Data, if the input goes on. Slices of Data stay valid.
func (s *Scanner) more() bool {
	in, start := s.in, len(s.Data)
	if in == nil {
		return false
	}
	end := start
	for end == start && in.err == nil {
		fresh := in.read()
		if i := bytes.LastIndexAny(fresh, ",\n"); i >= 0 {
			end = len(in.held) - len(fresh) + i + 1
		}
	}
	if in.err == io.EOF {
		end = len(in.held)
	}
	s.Data = in.held[:end]
	in.legacy = in.legacy || !utf8.Valid(s.Data[start:])
	return end > start
}

// read adds to what is held, and returns the new part.
func (in *input) read() []byte {
	n := len(in.held)
	if n >= maxHeld {
		in.err = fmt.Errorf("a step or another value is longer than the limit of %d MB", maxHeld>>20)
		return nil
	}
	want := chunk
	if in.size > 0 {
		want = int(min(in.size+1, chunk))
	}
	if cap(in.held)-n < want {
		in.held = slices.Grow(in.held, max(want, min(3*n, maxHeld-n)))
	}
	got, err := in.r.Read(in.held[n : n+want])
	in.held, in.err = in.held[:n+got], err
	return in.held[n:]
}

// Offset returns the number of bytes that have been scanned.
func (s *Scanner) Offset() int64 { return s.in.released + int64(s.Pos) }

// OnLastLine reports whether the input ends within the line that holds Pos.
func (s *Scanner) OnLastLine() bool {
	for !bytes.Contains(s.Data[s.Pos:], []byte("\n")) {
		if !s.more() {
			return true
		}
	}
	return false
}
