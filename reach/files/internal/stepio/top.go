package stepio

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

const (
	// The header is looked for in so many lines, or bytes, above the first row.
	topLines, topBytes = 24, 1 << 20

	// maxTitle is the most lines that are passed over in silence. A live stream
	// that will never make sense must say so.
	maxTitle = 100
)

// top is what stands above a table's first row: a title, the header, units.
// Which is which shows only when that row has come.
type top struct {
	lines   []heldLine
	count   int    // of the lines so far, held or not
	comment []byte // the last one
	refusal error  // why the last line with values was taken for a title

	again []heldLine // turned out to be steps, good or bad, and are read next
}

type heldLine struct {
	number int
	text   []byte // nil if it is too long
}

func (t *top) hold(line heldLine) {
	t.lines, t.count = append(t.lines, line), t.count+1
	size := 0
	for i := len(t.lines) - 2; i >= 0; i-- {
		if size += len(t.lines[i].text); size > topBytes || len(t.lines)-i > topLines {
			t.lines = slices.Delete(t.lines, 0, i+1)
			return
		}
	}
}

// begin takes a line of a table whose columns are not known yet. Once they are,
// its rows so far are read again. The error is errNoStep unless the line is bad.
func (r *Reader) begin(line []byte) error {
	if _, stated := table.StatedSeparator(line); stated {
		return errNoStep
	}
	if text.IsBinary(line) {
		return text.ErrBinary
	}
	d, cells := r.split(line)
	if len(cells) == 0 {
		return errNoStep
	}
	this, err := heldLine{r.line, bytes.Clone(line)}, errNoRow
	if table.HasValue(cells) {
		lines := append(slices.Clip(r.top.lines), this)
		var first int
		if first, err = r.findColumns(lines, d, cells); err == nil {
			r.top, r.table.labelled = top{again: append(lines[first:], r.top.again...)}, table.HasLabel(cells)
			return errNoStep
		}
		if r.top.refusal = nil; table.HasValue(cells[:1]) {
			return err // no title starts with a number
		}
		r.top.refusal = r.fault(err)
	}
	if r.top.hold(this); r.top.count > maxTitle {
		r.top.refusal = nil
		return err
	}
	return errNoStep
}

var errNoRow = errors.New("a line must be a JSON object, or a row of CSV")

// findColumns tries the last of lines, which d splits into cells, as a row. It
// returns the index of the first row.
func (r *Reader) findColumns(lines []heldLine, d table.Dialect, cells [][]byte) (first int, err error) {
	texts := make([][]byte, len(lines))
	for i, line := range lines {
		texts[i] = line.text
	}
	layout := table.Detect(texts, byte(r.options.Decimal))
	if layout.Header >= 0 {
		d, header := r.split(texts[layout.Header])
		names := namesOf(header)
		if _, number := d.Number(cells[0]); len(names) > 0 && names[0] == "" && !number && !table.HasLabel(cells) && r.options.Dt == 0 && table.TimeColumn(names, false) < 0 {
			names[0] = "t" // pandas' index of dates
		}
		if err := r.setColumns(d, names, len(header)); err != nil {
			return 0, err
		}
		if layout.Units >= 0 {
			r.passOver(lines[layout.Units], "units")
		}
		return layout.First, nil
	}

	last, names := len(lines)-1, r.options.Names
	if _, header := r.split(r.top.comment); names == nil && len(header) == len(cells) && !table.HasValue(header) {
		names = namesOf(header) // as np.savetxt writes it
	}
	switch {
	case layout.Width == 0, names == nil && (bytes.ContainsRune(texts[last], '[') || !table.HasValue(cells[:1])):
		return 0, errNoRow
	case names == nil && last > 0:
		return 0, option.Errorf("line %d does not name the %d columns below it; mend it, or if it is a title, name them with %v", lines[last-1].number, len(cells), optNames)
	}
	if err := r.setColumns(d, names, len(cells)); err != nil {
		return 0, err
	}
	if last > 0 {
		r.passOver(lines[last-1], "a title")
	}
	if numbersColumns(cells) && (len(cells) > 2 || r.table.time < 0) {
		r.options.Warn(fmt.Errorf("line %d is read as data; if it is a header that numbers the columns, as pandas writes one, remove it or give the columns names", lines[last].number))
	}
	return last, nil
}

// numbersColumns reports whether a row is 0, 1, ….
func numbersColumns(cells [][]byte) bool {
	for j, cell := range cells {
		if string(cell) != strconv.Itoa(j) {
			return false
		}
	}
	return len(cells) > 1
}

func (r *Reader) passOver(line heldLine, what string) {
	r.options.Warn(fmt.Errorf("line %d is taken for %s, and is not read: %s", line.number, what, text.Quote(text.String(line.text))))
}
