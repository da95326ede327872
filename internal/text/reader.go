package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

var errWide = errors.New("the text is cut short or damaged: it is not valid UTF-16 or UTF-32")

// NewReader drops r's byte-order mark and turns UTF-16 and UTF-32 into UTF-8.
// Text in an 8-bit encoding passes unchanged: give its pieces to String. The
// reader never waits for input beyond the end of a line, so it suits live pipes.
func NewReader(r io.Reader) io.Reader { return &reader{in: bufio.NewReader(r)} }

type reader struct {
	in      *bufio.Reader
	width   int // bytes in a code unit; 0 until the first Read
	big     bool
	pending []byte // of a character that did not fit the caller's buffer
	scratch [utf8.UTFMax]byte
}

func (r *reader) Read(p []byte) (int, error) {
	if r.width == 0 {
		if err := r.detect(); err != nil {
			return 0, err
		}
	}
	if r.width == 1 {
		return r.in.Read(p)
	}
	n := 0
	for n < len(p) {
		if len(r.pending) == 0 {
			if n > 0 && r.in.Buffered() < r.width {
				break
			}
			c, err := r.character()
			if err != nil {
				return n, err
			}
			r.pending = utf8.AppendRune(r.scratch[:0], c)
		}
		copied := copy(p[n:], r.pending)
		n, r.pending = n+copied, r.pending[copied:]
	}
	return n, nil
}

// detect tells the encoding from a mark, or else from the zero bytes that go
// with ASCII characters in the wide encodings.
func (r *reader) detect() error {
	for n := 1; n <= 4; n++ {
		head, err := r.in.Peek(n)
		if err != nil && err != io.EOF {
			return err
		}
		if err != nil || n > 1 && head[n-1] == '\n' {
			break
		}
	}
	head, _ := r.in.Peek(min(r.in.Buffered(), 64))
	for _, m := range marks {
		if bytes.HasPrefix(head, []byte(m.bytes)) {
			r.width, r.big = m.width, m.big
			_, err := r.in.Discard(len(m.bytes))
			return err
		}
	}
	r.width, r.big = guessWidth(head)
	return nil
}

var marks = []struct {
	bytes string
	width int
	big   bool
}{
	{"\xef\xbb\xbf", 1, false},
	{"\xff\xfe\x00\x00", 4, false},
	{"\x00\x00\xfe\xff", 4, true},
	{"\xff\xfe", 2, false},
	{"\xfe\xff", 2, true},
}

func guessWidth(head []byte) (width int, big bool) {
	var zeros [4]int
	for i, c := range head {
		if c == 0 {
			zeros[i%4]++
		}
	}
	even, odd, units := zeros[0]+zeros[2], zeros[1]+zeros[3], len(head)/4
	switch {
	case units > 0 && zeros[2] > units/2 && zeros[3] >= units && zeros[0] == 0:
		return 4, false
	case units > 0 && zeros[0] >= units && zeros[1] > units/2 && zeros[3] == 0:
		return 4, true
	case odd > 4*even && odd >= units/2:
		return 2, false
	case even > 4*odd && even >= units/2:
		return 2, true
	}
	return 1, false
}

func (r *reader) character() (rune, error) {
	c, err := r.unit()
	if err != nil {
		return 0, err
	}
	if r.width == 2 && utf16.IsSurrogate(c) {
		low, err := r.unit()
		if c = utf16.DecodeRune(c, low); err != nil || c == utf8.RuneError {
			return 0, errWide
		}
	}
	if !utf8.ValidRune(c) {
		return 0, errWide
	}
	return c, nil
}

func (r *reader) unit() (rune, error) {
	var c rune
	for i := range r.width {
		b, err := r.in.ReadByte()
		switch {
		case err == io.EOF && i > 0:
			return 0, errWide
		case err != nil:
			return 0, err
		case r.big:
			c = c<<8 | rune(b)
		default:
			c |= rune(b) << (8 * i)
		}
	}
	return c, nil
}
