// Package jsonstep reads and writes a tube's steps as JSON, for files and for
// streams. It has its own scanner because encoding/json lets duplicate keys,
// nulls and keys in the wrong case pass, and allocates for every number.
// Reading is linear in the input. Each value serves one goroutine.
package jsonstep

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"unicode/utf8"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// maxDepth is far beyond a tube's five levels, and keeps the stack small.
const maxDepth = 64

// Scanner reads JSON values from Data, which holds the whole input unless the
// scanner comes from NewScanner. After an error, Pos is at the fault.
type Scanner struct {
	Data  []byte
	Pos   int
	depth int
	in    *input
}

// Peek skips white space and returns the next byte, or 0 at the end.
func (s *Scanner) Peek() byte {
	for ; s.Pos < len(s.Data) || s.more(); s.Pos++ {
		if c := s.Data[s.Pos]; c > ' ' || c != ' ' && c != '\n' && c != '\r' && c != '\t' {
			return c
		}
	}
	return 0
}

// AtEnd reports whether only white space is left.
func (s *Scanner) AtEnd() bool { return s.Peek() == 0 && s.Pos == len(s.Data) }

// Line returns the number of the line that holds Pos.
func (s *Scanner) Line() int {
	line := 1 + bytes.Count(s.Data[:s.Pos], []byte("\n"))
	if s.in != nil {
		line += s.in.lines
	}
	return line
}

// Ahead returns the result of look, and takes back whatever that has read.
func (s *Scanner) Ahead(look func() error) error {
	pos, depth := s.Pos, s.depth
	err := look()
	s.Pos, s.depth = pos, depth
	return err
}

// Expected returns the error for finding something other than what.
func (s *Scanner) Expected(what string) error {
	if s.AtEnd() {
		return fmt.Errorf("the JSON is cut short: expected %s", what)
	}
	found := s.Data[s.Pos:min(s.Pos+20, len(s.Data))]
	if i := bytes.IndexAny(found[1:], ",:]}\r\n"); i >= 0 {
		found = found[:i+1]
	}
	return fmt.Errorf("expected %s, found %s", what, text.Quote(text.String(found)))
}

// Word takes word if it comes next.
func (s *Scanner) Word(word string) bool {
	if s.Peek() != word[0] || len(s.Data)-s.Pos < len(word) || string(s.Data[s.Pos:s.Pos+len(word)]) != word {
		return false
	}
	s.Pos += len(word)
	return true
}

func (s *Scanner) take(c byte) bool {
	if s.Peek() != c {
		return false
	}
	s.Pos++
	return true
}

// Array calls item with the scanner at each item of an array.
func (s *Scanner) Array(item func() error) error { return s.list('[', ']', item) }

// Object calls member with each key and the scanner at its value.
func (s *Scanner) Object(member func(key []byte) error) error {
	return s.list('{', '}', func() error {
		if s.Peek() != '"' {
			return s.Expected("a key in double quotes")
		}
		key, err := s.String()
		if err != nil {
			return err
		}
		if !s.take(':') {
			return s.Expected("a colon")
		}
		return member(key)
	})
}

func (s *Scanner) list(opener, closer byte, item func() error) error {
	if !s.take(opener) {
		return s.Expected(string(opener))
	}
	if s.depth++; s.depth > maxDepth {
		return fmt.Errorf("the JSON nests deeper than the limit of %d", maxDepth)
	}
	for !s.take(closer) {
		if err := item(); err != nil {
			return err
		}
		if !s.take(',') && s.Peek() != closer {
			return s.Expected("a comma or " + string(closer))
		}
	}
	s.depth--
	return nil
}

// String reads a string, as UTF-8 that may share Data's memory.
func (s *Scanner) String() ([]byte, error) {
	if s.Peek() != '"' {
		return nil, s.Expected("a string")
	}
	plain := true
	for i := s.Pos + 1; (i < len(s.Data) || s.reaches(i)) && s.Data[i] != '\n'; i++ {
		switch c := s.Data[i]; {
		case c == '\\':
			plain = false
			i++
		case c < ' ' || c >= utf8.RuneSelf:
			plain = false
		case c == '"':
			value := s.Data[s.Pos+1 : i]
			if !plain {
				var decoded string
				if json.Unmarshal([]byte(text.String(s.Data[s.Pos:i+1])), &decoded) != nil {
					return nil, errors.New("a string holds a bad escape or a control character")
				}
				value = []byte(decoded)
			}
			s.Pos = i + 1
			return value, nil
		}
	}
	return nil, errors.New("a string is never closed")
}

// number reads a number if one comes next. Python's NaN and Infinity count, so
// that they can be refused by name.
func (s *Scanner) number() (float64, bool) {
	s.Peek()
	x, n := table.ScanNumber(s.Data[s.Pos:], '.')
	s.Pos += n
	switch {
	case n > 0:
		return x, true
	case s.Word("NaN"):
		return math.NaN(), true
	case s.Word("Infinity"):
		return math.Inf(1), true
	case s.Word("-Infinity"):
		return math.Inf(-1), true
	}
	return 0, false
}

// Number reads a number, which need not be finite.
func (s *Scanner) Number() (float64, error) {
	if x, ok := s.number(); ok {
		return x, nil
	}
	return 0, s.Expected("a number")
}

// Count reads a whole number from 0 up.
func (s *Scanner) Count() (int, error) {
	x, err := s.Number()
	if err != nil {
		return 0, err
	}
	return count(x)
}

func count(x float64) (int, error) {
	if !(x >= 0 && x <= min(math.MaxInt, 1<<53) && x == math.Floor(x)) {
		return 0, fmt.Errorf("expected a whole number from 0 up, found %v", x)
	}
	return int(x), nil
}

// Bool reads true or false.
func (s *Scanner) Bool() (bool, error) {
	if s.Word("true") {
		return true, nil
	}
	if s.Word("false") {
		return false, nil
	}
	return false, s.Expected("true or false")
}

// Skip passes over any value.
func (s *Scanner) Skip() error {
	switch s.Peek() {
	case '{':
		return s.Object(func([]byte) error { return s.Skip() })
	case '[':
		return s.Array(s.Skip)
	case '"':
		_, err := s.String()
		return err
	}
	if _, ok := s.number(); ok || s.Word("true") || s.Word("false") || s.Word("null") {
		return nil
	}
	return s.Expected("a value")
}

// Sequence calls item at each value of the whole input, which is one array or
// else values one after another, as in JSON Lines.
func (s *Scanner) Sequence(item func() error) error {
	if s.Peek() == '[' {
		if err := s.Array(item); err != nil || s.AtEnd() {
			return err
		}
		return s.Expected("the end of the file")
	}
	for !s.AtEnd() {
		if err := item(); err != nil {
			return err
		}
	}
	return nil
}
