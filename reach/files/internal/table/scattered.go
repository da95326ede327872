package table

import (
	"bytes"
	"io"
)

// A Scatter finds the labels whose rows are not all together.
type Scatter struct {
	// LastPlaces has the place of the last row of each such label.
	LastPlaces map[string]int

	seen      map[string]bool
	label     string
	scattered bool // the current label is one of them
}

// Add takes the next row's label and place.
func (s *Scatter) Add(label []byte, place int) {
	if s.seen == nil {
		s.seen, s.LastPlaces = map[string]bool{}, map[string]int{}
	}
	if string(label) != s.label {
		s.label = string(label)
		s.scattered, s.seen[s.label] = s.seen[s.label], true
	}
	if s.scattered {
		s.LastPlaces[s.label] = place
	}
}

// Scattered returns Scatter.LastPlaces, as line numbers, for the labels in a
// column. It reads no numbers, which makes it several times as fast as a Reader,
// and leaves errors to one. Lines that are no rows can only add to the result.
func Scattered(in io.Reader, d Dialect, column int) map[string]int {
	var scatter Scatter
	var cells [][]byte
	lines := NewLines(in)
	for line, err := lines.Next(); err == nil; line, err = lines.Next() {
		number, quoted := lines.Number, bytes.IndexByte(line, '"') >= 0
		if !quoted && d.Separator != ' ' {
			for range column {
				line = line[min(d.cellEnd(line)+1, len(line)):]
			}
			scatter.Add(Trim(line[:d.cellEnd(line)]), number)
			continue
		}
		if quoted && !IsComment(line) && EndsInQuote(line) {
			line, _ = lines.Join(line)
		}
		if cells, _ = d.Split(cells[:0], line); column < len(cells) {
			scatter.Add(cells[column], lines.Number)
		}
	}
	return scatter.LastPlaces
}
