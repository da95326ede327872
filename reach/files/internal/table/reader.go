package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/pacstl/pacstl/internal/text"
)

const (
	// The layout is told from so many rows, or bytes: enough to get past a
	// logger's preamble, and few enough for a folder of thousands of files.
	headRows, headBytes = 24, 1 << 20

	// maxPreamble is the most lines that may come before the first row.
	maxPreamble = 1000
)

// Reader reads the rows of a whole table.
type Reader struct {
	Layout
	Row
	Line int // the number of the current row's line

	// Hollow is the first line between two rows that could be a row of gaps, or 0.
	Hollow int

	lines   *Lines
	head    [][]byte // the lines that the layout was told from
	numbers []int    // their line numbers
	next    int      // the index in head of the next row
	started bool
}

// NewReader reads as far as it must to find the layout. A decimal mark other
// than 0 is the user's.
func NewReader(in io.Reader, decimal byte) (*Reader, error) {
	r := &Reader{lines: NewLines(in)}
	for rows := headRows; ; rows = maxPreamble {
		whole, err := r.readHead(rows)
		if err != nil {
			return nil, err
		}
		r.Layout = Detect(r.head, decimal)
		if whole || rows == maxPreamble || r.Header >= 0 && r.First < len(r.head)-headRows/2 {
			break
		}
	}
	switch {
	case len(r.head) == 0:
		return nil, errors.New("there is no data in it")
	case r.Width == 0:
		return nil, r.noRows()
	case r.Doubtful != "":
		return nil, askDecimal(text.Quote(r.Doubtful) + " could have a decimal point or a point between thousands")
	}
	r.next, r.Row = r.First, NewRow(&r.Dialect, r.Width)
	return r, nil
}

func (r *Reader) noRows() error {
	for i, line := range r.head {
		if _, err := (&Dialect{Separator: ','}).Split(nil, line); err == errManyColumns {
			return AtLine(r.numbers[i], err)
		}
	}
	return errors.New("there are no rows of numbers in it")
}

// AtLine says on which line err arose.
func AtLine(number int, err error) error { return fmt.Errorf("line %d: %w", number, err) }

// HeadLine returns the number and the text of a line that Layout gives the index of.
func (r *Reader) HeadLine(index int) (int, string) {
	return r.numbers[index], text.String(r.head[index])
}

// LegacyHeader reports whether the header is in an 8-bit code page, which only a guess can name.
func (r *Reader) LegacyHeader() bool { return r.Header >= 0 && !utf8.Valid(r.head[r.Header]) }

// readHead extends head to so many lines, and reports whether that is all of them.
func (r *Reader) readHead(rows int) (whole bool, err error) {
	for size := 0; len(r.head) < rows && (size < headBytes || len(r.head) < 3); {
		line, err := r.read()
		if err == nil && !IsComment(line) && EndsInQuote(line) {
			line, err = r.join(line)
		}
		switch {
		case err == io.EOF:
			return true, nil
		case err != nil:
			return false, err
		case text.IsBinary(line):
			return false, AtLine(r.Line, text.ErrBinary)
		case len(Trim(line)) > 0:
			r.head, r.numbers = append(r.head, bytes.Clone(line)), append(r.numbers, r.Line)
			size += len(line)
		}
	}
	return false, nil
}

func (r *Reader) read() ([]byte, error) {
	line, err := r.lines.Next()
	r.Line = r.lines.Number
	if errors.Is(err, ErrLongLine) {
		err = AtLine(r.Line, err)
	}
	return line, err
}

// join adds the lines that a quoted cell runs on into.
func (r *Reader) join(line []byte) ([]byte, error) {
	line, err := r.lines.Join(line)
	if err != nil {
		return nil, AtLine(r.Line, err)
	}
	return line, nil
}

// Next moves to the next row, past blank lines, comments and repeats of the
// header. It returns io.EOF after the last.
func (r *Reader) Next() error {
	for previous, hollow := r.Line, 0; ; {
		line, err := r.nextLine()
		if err != nil {
			return err
		}
		if !r.scan(line) {
			if IsComment(line) && !r.isRow(line) {
				previous++
				continue
			}
			if err := r.splitJoined(line); err != nil {
				return err
			}
			if r.Filled == 0 && len(Trim(line)) > 0 && hollow == 0 {
				hollow = r.Line
			}
			if r.Filled == 0 || r.Repeats(r.Names) {
				continue
			}
		}
		if r.Width == 1 && r.Line > previous+1 {
			hollow = previous + 1
		}
		if r.started && r.Hollow == 0 {
			r.Hollow = hollow
		}
		r.started = true
		return nil
	}
}

// Unended reports whether the input ends within the current line.
func (r *Reader) Unended() bool { return r.lines.Unended && r.Line == r.lines.Number }

// isRow reports whether a line that starts like a comment is a row after all: the
// first column holds labels, and this one is like #12.
func (r *Reader) isRow(line []byte) bool {
	if r.First >= len(r.head) {
		return false
	}
	first, _ := r.Split(nil, r.head[r.First])
	return HasLabel(first) && r.IsLabelledRow(line, r.Width)
}

func (r *Reader) nextLine() ([]byte, error) {
	if r.next < len(r.head) {
		r.Line = r.numbers[r.next]
		r.next++
		return r.head[r.next-1], nil
	}
	return r.read()
}

func (r *Reader) splitJoined(line []byte) error {
	err := r.split(line)
	if err == ErrOpenQuote && r.Line == r.lines.Number {
		if line, err = r.join(line); err != nil {
			return err
		}
		err = r.split(line)
	}
	if err != nil {
		return AtLine(r.Line, err)
	}
	return nil
}

// Row is one line of a table.
type Row struct {
	Values []float64 // by column; NaN where the cell is not a finite number
	Count  int       // cells on the line, up to the table's width
	Filled int       // see Filled
	Length int       // of the line, in bytes
	Day    int       // the column of dates that go with times of day, or −1

	dialect *Dialect
	line    []byte
	plain   bool     // every cell is a number
	spans   [][2]int // of the cells in a plain line
	cells   [][]byte // of any other
}

// NewRow returns a row of so many columns.
func NewRow(d *Dialect, width int) Row {
	return Row{Values: make([]float64, width), Day: -1, dialect: d, spans: make([][2]int, width)}
}

// Parse reads line, which must stay as it is while the row is in use.
func (r *Row) Parse(line []byte) error {
	if r.scan(line) {
		return nil
	}
	return r.split(line)
}

// scan reads a line of nothing but numbers in one pass, or reports that it is not one.
func (r *Row) scan(line []byte) bool {
	separator, mark, i := r.dialect.Separator, r.dialect.Decimal, 0
	r.Length = len(line)
	if separator == mark {
		return false
	}
	for j := range r.Values {
		if j > 0 {
			if i == len(line) || line[i] != separator {
				return false
			}
			i++
		}
		for i < len(line) && line[i] == ' ' {
			i++
		}
		x, n := ScanNumber(line[i:], mark)
		if n == 0 || x-x != 0 {
			return false
		}
		r.Values[j], r.spans[j] = x, [2]int{i, i + n}
		i += n
	}
	r.line, r.plain = line, true
	r.Count, r.Filled = len(r.Values), len(r.Values)
	return i == len(line)
}

func (r *Row) split(line []byte) (err error) {
	if r.cells, err = r.dialect.Split(r.cells[:0], line); err != nil {
		return err
	}
	r.plain, r.Count, r.Filled = false, min(len(r.cells), len(r.Values)), Filled(r.cells)
	if r.Filled > len(r.Values) {
		return fmt.Errorf("there are %d cells for %d columns", r.Filled, len(r.Values))
	}
	for j := range r.Values {
		x, ok := r.dialect.Number(r.Cell(j))
		if !ok {
			x = math.NaN()
		}
		r.Values[j] = x
	}
	return nil
}

// Cell returns the text in column j.
func (r *Row) Cell(j int) []byte {
	if r.plain {
		return r.line[r.spans[j][0]:r.spans[j][1]]
	}
	if j >= len(r.cells) {
		return nil
	}
	return r.cells[j]
}

// Repeats reports whether the row is the header again, as in files joined end to end.
func (r *Row) Repeats(names []string) bool {
	return !r.plain && r.Count == len(names) && !slices.ContainsFunc(r.Values, func(x float64) bool { return !math.IsNaN(x) }) &&
		slices.EqualFunc(r.cells[:r.Count], names, func(cell []byte, name string) bool {
			return Name(bytes.TrimPrefix(cell, []byte("\ufeff"))) == name
		})
}

// Short returns the error for a row that lacks cells.
func (r *Row) Short() error {
	return fmt.Errorf("there are cells for only %d of the %d columns", r.Count, len(r.Values))
}

// Time reads column j with clock.
func (r *Row) Time(j int, clock *Clock) (float64, error) {
	if r.plain && math.Abs(r.Values[j]) < 1<<53 {
		return clock.Number(r.Values[j])
	}
	t, err := clock.Time(r.Cell(j), r.dialect)
	if err != nil || r.Day < 0 || clock.dated || !bytes.ContainsRune(r.Cell(j), ':') {
		return t, err
	}
	midnight, err := clock.midnight(r.Cell(r.Day))
	return midnight + t, err
}

// Fault says why column j, which is called name, holds no number.
func (r *Row) Fault(j int, name string) error {
	return r.dialect.Fault("column "+text.Quote(name), r.Cell(j))
}
