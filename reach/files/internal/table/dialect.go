package table

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
)

// Dialect is how a table spells its rows and numbers.
type Dialect struct {
	Separator byte // a space stands for any run of spaces and tabs
	Decimal   byte // 0 until a cell settles it
	Stated    bool // the user gave Decimal, so the other mark groups thousands
}

// Errors in a line's cells.
var (
	ErrOpenQuote   = errors.New("a quote is never closed")
	errAfterQuote  = errors.New("there is text after a closing quote")
	errManyColumns = fmt.Errorf("there are more columns than the limit of %d", MaxColumns)
)

// Split appends line's cells to cells, without padding and quotes.
func (d *Dialect) Split(cells [][]byte, line []byte) ([][]byte, error) {
	if d.Separator == ' ' {
		line = Trim(line)
	}
	for len(cells) <= MaxColumns {
		for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && d.Separator != '\t') {
			line = line[1:]
		}
		end := d.cellEnd(line)
		cell := line[:end]
		if end > 0 && line[0] == '"' {
			var err error
			if cell, line, err = unquote(line); err != nil {
				return cells, err
			}
			if end = d.cellEnd(line); len(Trim(line[:end])) > 0 {
				return cells, errAfterQuote
			}
		}
		cells = append(cells, Trim(cell))
		if end == len(line) {
			return cells, nil
		}
		line = line[end+1:]
	}
	return cells, errManyColumns
}

func (d *Dialect) cellEnd(line []byte) int {
	if d.Separator != ' ' {
		if i := bytes.IndexByte(line, d.Separator); i >= 0 {
			return i
		}
		return len(line)
	}
	for i, c := range line {
		if c == ' ' || c == '\t' {
			return i
		}
	}
	return len(line)
}

func unquote(line []byte) (cell, rest []byte, err error) {
	doubled := false
	for i := 1; i < len(line); i++ {
		switch {
		case line[i] != '"':
		case i+1 < len(line) && line[i+1] == '"':
			doubled = true
			i++
		case doubled:
			return bytes.ReplaceAll(line[1:i], []byte(`""`), []byte(`"`)), line[i+1:], nil
		default:
			return line[1:i], line[i+1:], nil
		}
	}
	return nil, nil, ErrOpenQuote
}

// Filled returns the number of cells up to the last that is not empty.
func Filled(cells [][]byte) int {
	n := len(cells)
	for n > 0 && len(cells[n-1]) == 0 {
		n--
	}
	return n
}

// Number reads a cell as a finite number. True is 1 and false is 0.
func (d *Dialect) Number(cell []byte) (float64, bool) {
	// While Decimal is 0, only whole numbers pass here.
	if x, n := ScanNumber(cell, d.Decimal); n == len(cell) && n > 0 {
		return x, x-x == 0
	}
	return d.unusualNumber(cell)
}

func (d *Dialect) unusualNumber(cell []byte) (float64, bool) {
	switch {
	case len(cell) == 0:
		return 0, false
	case bytes.EqualFold(cell, []byte("true")):
		return 1, true
	case bytes.EqualFold(cell, []byte("false")):
		return 0, true
	case cell[len(cell)-1]-'0' > 9 && cell[len(cell)-1] != '.':
		return 0, false
	}
	if rest, ok := bytes.CutPrefix(cell, []byte("−")); ok {
		cell = append([]byte("-"), rest...)
	}
	mark := d.Decimal
	if mark == 0 {
		if mark = d.markOf(cell); mark == 0 {
			return 0, false
		}
	}
	cell = d.ungroup(cell, mark)
	x, n := ScanNumber(cell, mark)
	if n < len(cell) || x-x != 0 {
		return 0, false
	}
	if bytes.IndexByte(cell, mark) >= 0 {
		d.Decimal = mark
	}
	return x, true
}

// markOf returns the decimal mark that a lone cell implies, or 0 for one like
// 1,234 where no semicolon speaks for decimal commas.
func (d *Dialect) markOf(cell []byte) byte {
	i := bytes.LastIndexAny(cell, ".,")
	switch {
	case i < 0 || cell[i] == '.':
		return '.'
	case d.Separator != ';' && mayBeThousands(cell):
		return 0
	}
	return ','
}

// mayBeThousands reports whether cell is like 1,234 or 12.345.
func mayBeThousands(cell []byte) bool {
	cell = bytes.TrimLeft(cell, "+-")
	i := bytes.IndexAny(cell, ".,")
	return i >= 1 && i <= 3 && len(cell) == i+4 && cell[0] != '0' &&
		len(bytes.Trim(cell, "0123456789")) == 1
}

var grouped = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:([., '\x{a0}\x{202f}])\d{3})+([.,]\d*)?$`)
})

// ungroup drops the marks between thousands, where they can be nothing else.
func (d *Dialect) ungroup(cell []byte, mark byte) []byte {
	if _, n := ScanNumber(cell, mark); n == 0 || n == len(cell) {
		return cell
	}
	m := grouped().FindSubmatch(cell)
	if m == nil {
		return cell
	}
	group, fraction := m[1], m[2]
	if group[0] == mark || group[0] == ' ' && len(fraction) == 0 ||
		(group[0] == '.' || group[0] == ',') && len(fraction) == 0 && !d.Stated {
		return cell
	}
	return bytes.ReplaceAll(cell, group, nil)
}

// IsGap reports whether a cell stands for a missing value.
func IsGap(cell []byte) bool {
	if len(cell) > len("#n/a") {
		return false
	}
	switch strings.ToLower(string(cell)) {
	case "", "nan", "-nan", "na", "n/a", "#n/a", "<na>", "null", "none", "-":
		return true
	}
	return false
}

// Fault says why Number refused a cell, in a sentence about the subject.
func (d *Dialect) Fault(subject string, cell []byte) error {
	value := text.Quote(text.String(cell))
	_, withPoint := (&Dialect{Decimal: '.', Stated: true}).Number(cell)
	_, withComma := (&Dialect{Decimal: ',', Stated: true}).Number(cell)
	_, length := ScanNumber(cell, '.')
	switch {
	case len(cell) == 0:
		return fmt.Errorf("%s has a gap", subject)
	case IsGap(cell):
		return fmt.Errorf("%s has a gap (%s)", subject, value)
	case withPoint || withComma:
		return askDecimal(subject + " holds " + value + ", whose decimal mark is unclear or not the file's")
	case length == len(cell) || strings.HasPrefix(strings.ToLower(strings.TrimLeft(value, `"+-`)), "inf"):
		return fmt.Errorf("%s holds %s, which is not a finite number", subject, value)
	}
	return fmt.Errorf("%s holds %s, which is not a number", subject, value)
}

func askDecimal(doubt string) error {
	return option.Errorf("%s; %v or %v settles it", doubt, option.Set("Decimal", "point"), option.Set("Decimal", "comma"))
}
