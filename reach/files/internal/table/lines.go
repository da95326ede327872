// Package table reads delimited text as people and their tools save it: it
// finds the separator, the decimal mark and the header, and reads cells as
// numbers and times. Reading is linear in the input and allocates nothing for
// a row of numbers. Each value serves one goroutine.
package table

import (
	"bytes"
	"fmt"
	"io"

	"github.com/pacstl/pacstl/internal/text"
)

const (
	// MaxLine is the longest line in bytes: room for an ellipsoid of 800
	// dimensions as JSON, while a file with no line ends costs little memory.
	MaxLine = 16 << 20

	// MaxColumns is a hundred times a large state, and keeps a row's
	// bookkeeping within a megabyte.
	MaxColumns = 10_000

	// MaxName is the longest name in bytes: room for a deeply dotted path.
	MaxName = 1000

	// MaxCellLines is the most lines that a quoted cell may span. Beyond it, a
	// stray quote is the likelier cause.
	MaxCellLines = 64
)

// ErrLongName reports a name beyond MaxName.
var ErrLongName = fmt.Errorf("a name is longer than the limit of %d bytes", MaxName)

// ErrLongLine reports a line beyond the limit. Reading may go on after it.
var ErrLongLine = fmt.Errorf("the line is longer than the limit of %d MB", MaxLine>>20)

// Lines splits text at LF, CRLF and CR. It never waits for input beyond the end
// of the line that it returns.
type Lines struct {
	Number  int  // of the line last returned, from 1
	Max     int  // the longest line in bytes: MaxLine, unless it is changed
	Unended bool // the input ended with that line, and not with a line end

	in      io.Reader
	err     error
	buffer  []byte
	rest    []byte // read, and not yet returned
	noLF    int    // so many bytes of rest are known to hold no LF
	noCR    int
	afterCR bool
	discard bool // the rest of a line that was too long
}

// NewLines reads r in any encoding that text.NewReader knows.
func NewLines(r io.Reader) *Lines {
	return &Lines{Max: MaxLine, in: text.NewReader(r), buffer: make([]byte, 64<<10)}
}

// Next returns the next line without its end, valid until the next call.
func (l *Lines) Next() ([]byte, error) {
	for {
		if end := min(l.find('\n', &l.noLF), l.find('\r', &l.noCR)); end < len(l.rest) {
			line, isCR := l.rest[:end], l.rest[end] == '\r'
			skip := l.discard || l.afterCR && end == 0 && !isCR
			l.afterCR, l.discard = isCR, false
			l.drop(end + 1)
			if skip {
				continue
			}
			l.Number++
			return line, nil
		}
		switch line := l.rest; {
		case l.discard:
			l.drop(len(line))
		case len(line) > l.Max:
			l.Number++
			l.discard = true
			return nil, ErrLongLine
		case l.err == io.EOF && len(line) > 0:
			l.Number++
			l.Unended = true
			l.drop(len(line))
			return line, nil
		}
		if l.err != nil {
			return nil, l.err
		}
		l.fill()
	}
}

// EndsInQuote reports whether line ends inside a quoted cell, whatever the separator.
func EndsInQuote(line []byte) bool { return endsInQuote(line, false) }

func endsInQuote(line []byte, inside bool) bool {
	for i, c := range line {
		if c == '"' && (inside || i == 0 || bytes.IndexByte([]byte(separators+`"`), line[i-1]) >= 0) {
			inside = !inside
		}
	}
	return inside
}

// Join returns a copy of line, which ends inside a quoted cell, with the lines
// that the cell runs on into, or else ErrOpenQuote.
func (l *Lines) Join(line []byte) ([]byte, error) {
	line = bytes.Clone(line)
	for range MaxCellLines {
		more, err := l.Next()
		if err != nil || len(line)+len(more) > l.Max {
			break
		}
		if line = append(append(line, ' '), more...); !endsInQuote(more, true) {
			return line, nil
		}
	}
	return nil, ErrOpenQuote
}

// find returns the index of c in rest, or its length, scanning no byte twice.
func (l *Lines) find(c byte, clear *int) int {
	if *clear < len(l.rest) && l.rest[*clear] != c {
		if i := bytes.IndexByte(l.rest[*clear:], c); i >= 0 {
			*clear += i
		} else {
			*clear = len(l.rest)
		}
	}
	return *clear
}

func (l *Lines) drop(n int) {
	l.rest, l.noLF, l.noCR = l.rest[n:], max(l.noLF-n, 0), max(l.noCR-n, 0)
}

func (l *Lines) fill() {
	kept := len(l.rest)
	if kept == cap(l.rest) {
		if kept > len(l.buffer)/2 {
			l.buffer = make([]byte, min(2*len(l.buffer), l.Max+1))
		}
		l.rest = l.buffer[:copy(l.buffer, l.rest)]
	}
	n, err := l.in.Read(l.rest[kept:cap(l.rest)])
	l.rest, l.err = l.rest[:kept+n], err
}

// IsComment reports whether line starts with #, % or //. A spreadsheet's error
// value, such as #N/A, starts a row and not a comment.
func IsComment(line []byte) bool {
	line = Trim(line)
	if len(line) == 0 || line[0] != '#' {
		return len(line) > 0 && (line[0] == '%' || line[0] == '/' && len(line) > 1 && line[1] == '/')
	}
	for _, value := range []string{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"} {
		if bytes.HasPrefix(line, []byte(value)) {
			return false
		}
	}
	return true
}

// HasLabel reports whether a row starts with text. In a table of such rows, a line
// that starts like a comment may be one too.
func HasLabel(cells [][]byte) bool { return len(cells) > 0 && !HasValue(cells[:1]) }

// IsLabelledRow reports whether line has so many cells, and values after the first.
func (d *Dialect) IsLabelledRow(line []byte, width int) bool {
	cells, err := d.Split(nil, line)
	return err == nil && d.Separator != ' ' && width > 1 && len(cells) == width && HasValue(cells[1:])
}

// Trim drops the white space around b.
func Trim(b []byte) []byte {
	if n := len(b); n > 0 && b[0]-'!' < 0x7f-'!' && b[n-1]-'!' < 0x7f-'!' {
		return b
	}
	return bytes.TrimSpace(b)
}
