package datafile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// sheet is a table whose columns have been given their parts, at its first row.
type sheet struct {
	*table.Reader
	names  []string // from the header or the user; nil if there are none
	time   int      // the index of each special column, or −1
	run    int
	point  int
	unread bool // the current row has yet to be returned by next

	clock      table.Clock
	otherTimes [][2]int // each further column of times, and the end of the columns that follow it
}

func openSheet(in io.Reader, o Options) (*sheet, error) {
	r, err := table.NewReader(in, byte(o.Decimal))
	if err == nil {
		err = r.Next()
	}
	if err == io.EOF {
		err = errors.New("there are no rows of numbers in it")
	}
	if err != nil {
		return nil, err
	}
	t := &sheet{Reader: r, names: r.Names, point: -1, unread: true}
	if err := t.checkTop(o); err != nil {
		return nil, err
	}
	if t.names == nil && len(o.Names) == t.Width {
		t.names = o.Names
	}
	if t.time, err = o.FindTime(t.names, t.Width); err != nil {
		return nil, err
	}
	if t.time < 0 && o.Dt == 0 && t.startsWithDate() {
		t.time = 0
	}
	if t.run, err = o.findRun(t.names, t.Width); err != nil {
		return nil, err
	}
	if t.clock = o.Clock(); t.time >= 0 && t.names != nil {
		t.clock = o.ClockFor(t.names[t.time])
	}
	if t.time >= 0 && t.Names != nil {
		o.NoticeTime(t.Names, t.time)
		t.findOtherTimes()
		t.Day = table.DayColumn(t.Names, t.time)
	}
	return t, nil
}

// findOtherTimes looks for tables side by side, as in t,x,t,y.
func (t *sheet) findOtherTimes() {
	for j, end := t.Width-1, t.Width; j >= 0; j-- {
		if j != t.time && !isSameClock(t.Names[j], t.Names[t.time]) {
			continue
		}
		if j != t.time {
			t.otherTimes = append(t.otherTimes, [2]int{j, end})
		}
		end = j
	}
}

// checkTop speaks up about lines above the rows that are not plainly a title, a header or units.
func (t *sheet) checkTop(o Options) error {
	if t.Misfit >= 0 {
		number, line := t.HeadLine(t.Misfit)
		if o.Names == nil {
			return table.AtLine(number, option.Errorf("%s does not name the %d columns below it; mend it, or if it is a title, name them with %v", text.Quote(line), t.Width, optNames))
		}
		o.noticef("line %d is taken for a title, and is not read: %s", number, text.Quote(line))
	}
	if t.Names == nil && (t.Width > 2 || t.Width == 2 && o.Dt > 0) && t.numbersColumns() {
		o.noticef("line %d is read as data; if it is a header that numbers the columns, as pandas writes one, remove it or give the columns names", t.Line)
	}
	if t.LegacyHeader() {
		o.noticeLegacy()
	}
	if t.Notes >= 0 {
		number, _ := t.HeadLine(t.Notes)
		o.noticef("line %d holds numbers but is above the header, and is not read", number)
	}
	if t.Units >= 0 {
		number, line := t.HeadLine(t.Units)
		o.noticef("line %d is taken for units, and is not read: %s", number, text.Quote(line))
	}
	if slices.ContainsFunc(t.Names, func(name string) bool { return len(name) > table.MaxName }) {
		return table.ErrLongName
	}
	return nil
}

// numbersColumns reports whether the current row is just 0, 1, 2, ….
func (t *sheet) numbersColumns() bool {
	for j := range t.Width {
		if string(t.Cell(j)) != strconv.Itoa(j) {
			return false
		}
	}
	return true
}

func (t *sheet) startsWithDate() bool {
	var clock table.Clock
	_, err := t.Time(0, &clock)
	return err == nil && math.IsNaN(t.Values[0])
}

func (t *sheet) next() error {
	if t.unread {
		t.unread = false
		return nil
	}
	return t.Next()
}

// name is what messages call column j.
func (t *sheet) name(j int) string {
	if t.names == nil || t.names[j] == "" {
		return fmt.Sprint(j + 1)
	}
	return t.names[j]
}

// isIndex reports whether column j only numbers the rows.
func (t *sheet) isIndex(j int) bool { return t.Names != nil && table.IsIndex(j, t.Names[j]) }

// nameColumns names the columns of a table with no header. The user's names may
// be for all columns, or only for those that hold the state.
func (t *sheet) nameColumns(state []int, o Options) error {
	if t.Names != nil || t.names != nil || o.Names == nil {
		return nil
	}
	if len(o.Names) != len(state) {
		return option.Errorf("%v gives %d names for %d columns; if one of them is the time, name it t or give its number with %v", optNames, len(o.Names), t.Width, optTimeColumn)
	}
	t.names = make([]string, t.Width)
	for i, j := range state {
		t.names[j] = o.Names[i]
	}
	return nil
}

// noTimes explains ErrNoTimes for a table.
func (t *sheet) noTimes() error {
	if t.names == nil {
		return option.Errorf("the table has no header, so %w, or the column with %v", ErrNoTimes, optTimeColumn)
	}
	return option.Errorf("none of the columns (%s) is named like a time, so %w, or the column with %v", text.List(t.names), ErrNoTimes, optTimeColumn)
}

// runStems are the names that a run column goes by, surest first, with or without "id" and the like.
var runStems = []string{"run", "trajectory", "traj", "trial", "episode", "rollout", "simulation", "sim", "seed", "sample", "id"}

func (o *Options) findRun(names []string, width int) (int, error) {
	if o.RunColumn != "" {
		return findColumn(optRunColumn, o.RunColumn, names, width)
	}
	best, bestRank := -1, len(runStems)
	for j, name := range names {
		name = plainName(name)
		for rank, stem := range runStems[:bestRank] {
			if rest, ok := strings.CutPrefix(name, stem); ok && slices.Contains([]string{"", "id", "no", "num", "number", "idx", "index"}, rest) {
				best, bestRank = j, rank
				break
			}
		}
	}
	return best, nil
}

// isSureRun reports whether a name that findRun accepts could hardly be that of a counter of rows.
func isSureRun(name string) bool {
	return !strings.HasPrefix(plainName(name), "sample") && !strings.HasPrefix(plainName(name), "id")
}
