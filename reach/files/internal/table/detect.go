package table

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
)

// Layout is what the first lines of a table reveal.
type Layout struct {
	Dialect
	Names  []string // nil if there is no header
	Width  int      // columns; 0 if no line holds a value
	Header int      // the header's index among the lines, or −1
	First  int      // the index of the first row of data
	Units  int      // the index of a row of units below the header, or −1

	// Misfit is the index of a line of text right above a table with no header,
	// or −1: it may be a title, or a header that does not match the rows.
	Misfit int

	// Notes is the index of a line above the header that holds values, or −1.
	Notes int

	// Doubtful is a cell like 1.234 in a table with semicolons, if no other
	// cell shows that the point is a decimal mark.
	Doubtful string
}

// separators are tried in this order, and the earlier wins a tie.
const separators = "\t;,| "

// Detect works out the layout from a table's first lines. A decimal mark other
// than 0 is the user's.
func Detect(lines [][]byte, decimal byte) Layout {
	candidates := separators
	if len(lines) > 0 {
		if s, ok := StatedSeparator(lines[0]); ok {
			candidates, lines = string([]byte{s}), append([][]byte{nil}, lines[1:]...)
		}
	}
	var best survey
	for i := range len(candidates) {
		occurs := func(line []byte) bool { return bytes.IndexByte(line, candidates[i]) >= 0 }
		if i > 0 && !slices.ContainsFunc(lines, occurs) {
			continue
		}
		s := newSurvey(lines, Dialect{Separator: candidates[i], Decimal: decimal, Stated: decimal != 0})
		if i == 0 || s.score > best.score {
			best = s
		}
	}
	if best.Decimal == 0 {
		best.findDecimal()
	}
	return best.Layout
}

// StatedSeparator reads the line "sep=;" that tells Excel the separator.
func StatedSeparator(line []byte) (byte, bool) {
	line = bytes.Trim(line, `" `)
	if rest, ok := bytes.CutPrefix(line, []byte("sep=")); ok && len(rest) == 1 {
		return rest[0], true
	}
	return 0, false
}

// survey is the lines as one separator splits them.
type survey struct {
	Layout
	rows  []row
	score int
}

type row struct {
	cells   [][]byte
	filled  int  // see Filled
	values  int  // cells that hold a number or a time
	bytes   int  // in those cells
	leading bool // the first cell that is not empty holds a value
	comment bool
}

func newSurvey(lines [][]byte, d Dialect) survey {
	s := survey{Layout: Layout{Dialect: d, Header: -1, Units: -1, Misfit: -1, Notes: -1}}
	var clock Clock
	for _, line := range lines {
		s.rows = append(s.rows, newRow(line, d, &clock))
	}
	typical := s.typicalRow()
	s.First = slices.IndexFunc(s.rows, func(r row) bool {
		return !r.comment && r.values > 0 && !r.isHeader() &&
			(r.leading && 2*r.filled > typical.filled || len(r.cells) == len(typical.cells) && r.values >= typical.values)
	})
	if s.First < 0 {
		s.First = len(lines)
		return s
	}
	s.Width = len(typical.cells)
	for _, r := range s.rows[s.First:] {
		if len(r.cells) == s.Width && !r.comment {
			s.score += r.bytes
		}
	}
	s.findHeader(typical)
	// Values count for much more under a header that fits them. A lone column
	// of "0,5" is two columns, unless its header says otherwise.
	if s.Header >= 0 && (s.Width > 1 || !bytes.ContainsAny(lines[s.Header], ",;")) {
		s.score *= 4
	}
	if s.Width > 1 {
		s.score += len(lines)
	}
	return s
}

func newRow(line []byte, d Dialect, clock *Clock) row {
	r := row{comment: IsComment(line)}
	if r.comment {
		line = bytes.TrimLeft(Trim(line), "#%/")
	}
	cells, err := d.Split(nil, line)
	if err != nil {
		cells = append(cells, line)
	}
	r.cells, r.filled = cells, Filled(cells)
	first := true
	for _, cell := range cells {
		if isValue(cell, clock) {
			r.values++
			r.bytes += len(cell) + 1
			r.leading = r.leading || first
		}
		first = first && len(cell) == 0
	}
	if d.Separator == ' ' && r.values == 0 {
		r.cells = JoinUnits(cells)
		r.filled = Filled(r.cells)
	}
	return r
}

// HasValue reports whether any cell holds a number or a time.
func HasValue(cells [][]byte) bool {
	var clock Clock
	return slices.ContainsFunc(cells, func(cell []byte) bool { return isValue(cell, &clock) })
}

func isValue(cell []byte, clock *Clock) bool {
	if _, ok := (&Dialect{Separator: ';'}).Number(cell); ok {
		return true
	}
	if _, ok := parseDuration(cell); ok {
		return true
	}
	if bytes.ContainsAny(cell, ";|\t") || bytes.Count(cell, []byte(",")) > 1 {
		return false
	}
	_, ok := clock.parseDate(cell)
	return ok || len(cell) > 0 && cell[0]-'0' <= 9 && bytes.Count(cell, []byte("/")) == 2 && !bytes.Contains(cell, []byte(","))
}

// JoinUnits mends a header that spaces have split inside "Time (s)".
func JoinUnits(cells [][]byte) (joined [][]byte) {
	for i, cell := range cells {
		if i > 0 && isBracketed(cell) && !isBracketed(cells[i-1]) {
			joined[len(joined)-1] = slices.Concat(cells[i-1], []byte(" "), cell)
		} else {
			joined = append(joined, cell)
		}
	}
	return joined
}

func isBracketed(cell []byte) bool { return len(cell) > 0 && (cell[0] == '(' || cell[0] == '[') }

// typicalRow returns the fullest row among those of the commonest width.
func (s *survey) typicalRow() (typical row) {
	votes := make(map[int]int)
	for _, r := range s.rows {
		if !r.comment {
			votes[len(r.cells)] += r.values
		}
	}
	for _, r := range s.rows {
		lead := votes[len(r.cells)] - votes[len(typical.cells)]
		if !r.comment && (lead > 0 || lead == 0 && r.values > typical.values) {
			typical = r
		}
	}
	return typical
}

// isHeader reports whether the row holds only names. Those may be pandas' 0, 1,
// 2, … after an index or a time column.
func (r row) isHeader() bool {
	if r.values == 0 {
		return r.filled > 0
	}
	if rank, _ := TimeName(string(r.cells[0])); rank == 0 && len(r.cells[0]) > 0 {
		return false
	}
	for i, cell := range r.cells[1:r.filled] {
		if string(cell) != strconv.Itoa(i) {
			return false
		}
	}
	return true
}

func (r row) names() []string {
	names := make([]string, len(r.cells))
	for i, cell := range r.cells {
		names[i] = Name(cell)
	}
	return names
}

func (r row) isGaps() bool {
	return !slices.ContainsFunc(r.cells, func(cell []byte) bool { return !IsGap(cell) })
}

// isUnits reports whether the row holds units, or rules off the header.
func (r row) isUnits() bool {
	const units = " s ms us ns sec min h m mm cm km kg g n nm rad deg ° °c k v a w hz pa bar rpm % "
	some := false
	for _, cell := range r.cells {
		known := isBracketed(cell) || bytes.Contains(cell, []byte("/")) && !IsGap(cell) ||
			len(cell) > 1 && len(bytes.Trim(cell, "-=:")) == 0 ||
			len(cell) > 0 && strings.Contains(units, " "+strings.ToLower(string(cell))+" ")
		if !known && len(cell) > 0 && string(cell) != "-" {
			return false
		}
		some = some || known
	}
	return some
}

// findHeader picks the line above the data that best names its columns: one
// with a time column, else one that is no comment, else the lowest.
func (s *survey) findHeader(typical row) {
	best := 0
	for i, r := range s.rows[:s.First] {
		if !r.comment && r.filled > 0 {
			s.Misfit = i
		}
		if !r.isHeader() || len(r.cells) < typical.filled || r.filled > s.Width {
			continue
		}
		merit := 1
		if !r.comment {
			merit += 4
		}
		if TimeColumn(r.names(), true) >= 0 && r.filled >= min(2, s.Width) {
			merit += 2
		} else if r.comment && s.Separator == ' ' && i < s.First-1 {
			continue // prose, with as many words as there are columns
		}
		if !r.isUnits() && !r.isGaps() {
			merit++
		}
		if merit >= best {
			best, s.Header = merit, i
		}
	}
	if s.Header < 0 {
		s.Width = 0
		for _, r := range s.rows[s.First:] {
			if !r.comment && len(r.cells) == len(typical.cells) {
				s.Width = max(s.Width, r.filled)
			}
		}
		return
	}
	s.takeHeader(typical)
}

func (s *survey) takeHeader(typical row) {
	header := s.rows[s.Header]
	s.Width = max(header.filled, typical.filled)
	s.Names, s.Misfit = header.names()[:s.Width], -1
	s.Notes = slices.IndexFunc(s.rows[:s.Header], func(r row) bool { return !r.comment && r.values > 1 && r.leading })
	data := s.First
	s.First = s.Header + 1
	for i := s.First; i < data; i++ {
		if r := s.rows[i]; !r.comment && r.filled > 0 {
			if r.values == 0 && slices.ContainsFunc(r.cells, func(cell []byte) bool { return !IsGap(cell) || string(cell) == "-" }) {
				s.Units, s.First = i, i+1
			}
			return
		}
	}
}

// findDecimal takes the mark that most cells leave no doubt about.
func (s *survey) findDecimal() {
	var points, commas int
	var doubtful []byte
	for _, r := range s.rows[s.First:] {
		for _, cell := range r.cells {
			d := Dialect{Separator: ';'}
			switch d.Number(cell); {
			case r.comment:
			case mayBeThousands(cell) && d.Decimal == '.' && s.Separator == ';':
				doubtful = cell
			case d.Decimal == '.':
				points++
			case d.Decimal == ',' && (s.Separator == ';' || !mayBeThousands(cell)):
				commas++
			}
		}
	}
	switch {
	case commas > points:
		s.Decimal = ','
	case points > 0:
		s.Decimal = '.'
	default:
		s.Doubtful = string(doubtful)
	}
}
