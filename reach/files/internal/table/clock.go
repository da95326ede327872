package table

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/pacstl/pacstl/internal/text"
)

// Clock reads a column of times. Dates and epoch nanoseconds become seconds
// from the first of them; other numbers stay as they are, unless PerSecond is set.
type Clock struct {
	PerSecond int64     // the numbers count 1/PerSecond seconds; 0 if the user did not say
	Stated    string    // the unit that the file gives its times, if any
	Literal   bool      // however large a number is, it is not taken for nanoseconds
	Origin    time.Time // the first date; zero if the times are plain numbers

	started  bool
	dated    bool
	seconds  bool   // a time was written as hours, minutes and seconds
	layout   int    // of the last date, which the next will likely share
	firstDay string // of times of day that have a column of dates
}

// EpochNanoseconds is the least number that is taken for nanoseconds since 1970
// (it is in 1973). A float64 this large cannot tell 10 ns apart.
const EpochNanoseconds = 1e17

var errMixedTimes = errors.New("the times mix dates with plain numbers")

// Unit returns the unit of the times that c has given, or "" if that is not known.
func (c *Clock) Unit() string {
	if c.PerSecond > 0 || c.dated || c.seconds {
		return "s"
	}
	return c.Stated
}

// Time reads one cell.
func (c *Clock) Time(cell []byte, d *Dialect) (float64, error) {
	if len(cell) > 0 && cell[len(cell)-1]|0x20 != 'e' { // true and false are no times
		if x, ok := d.Number(cell); ok {
			if c.isEpoch(x) {
				if n, err := strconv.ParseInt(string(cell), 10, 64); err == nil {
					return c.Integer(n)
				}
			}
			return c.Number(x)
		}
	}
	if date, ok := c.parseDate(cell); ok {
		return c.Date(date)
	}
	if x, ok := parseDuration(cell); ok {
		c.seconds = true
		return c.plain(x)
	}
	if bytes.Count(cell, []byte("/")) == 2 {
		return 0, fmt.Errorf("the date %s could have its day or its month first; write it as 2025-12-31", text.Quote(text.String(cell)))
	}
	return 0, d.Fault("the time", cell)
}

// midnight returns the seconds from the first day that it was given to this one.
func (c *Clock) midnight(day []byte) (float64, error) {
	if c.firstDay == "" {
		c.firstDay = string(day)
	}
	if c.firstDay == string(day) {
		return 0, nil
	}
	first, okFirst := c.parseDate([]byte(c.firstDay))
	this, ok := c.parseDate(day)
	if !okFirst || !ok {
		return 0, fmt.Errorf("the date changes from %s to %s; write dates as 2025-12-31", text.Quote(c.firstDay), text.Quote(text.String(day)))
	}
	return float64(this.Unix() - first.Unix()), nil
}

func (c *Clock) isEpoch(x float64) bool {
	if c.PerSecond == 0 {
		return !c.Literal && x >= EpochNanoseconds && x < math.MaxInt64
	}
	// Once started, a series stays what it was.
	return c.PerSecond > 1 && x < math.MaxInt64 && (c.dated || !c.started && x >= 1e8*float64(c.PerSecond))
}

// Number takes a time that is a number.
func (c *Clock) Number(x float64) (float64, error) {
	switch {
	case c.isEpoch(x):
		whole, fraction := math.Modf(x)
		return c.Date(c.instant(int64(whole)).Add(time.Duration(fraction * float64(c.nanoseconds()))))
	case c.PerSecond > 1:
		x /= float64(c.PerSecond)
	}
	return c.plain(x)
}

// Integer takes a time that may have more digits than a float64.
func (c *Clock) Integer(n int64) (float64, error) {
	if c.isEpoch(float64(n)) {
		return c.Date(c.instant(n))
	}
	return c.Number(float64(n))
}

// nanoseconds returns the length of the unit of an epoch time.
func (c *Clock) nanoseconds() int64 {
	if c.PerSecond == 0 {
		return 1
	}
	return 1e9 / c.PerSecond
}

func (c *Clock) instant(n int64) time.Time {
	perSecond := 1e9 / c.nanoseconds()
	return time.Unix(n/perSecond, n%perSecond*c.nanoseconds())
}

// Date takes a time that is a date.
func (c *Clock) Date(date time.Time) (float64, error) {
	if !c.started {
		if year := date.UTC().Year(); year < 0 || year > 9999 {
			return 0, fmt.Errorf("the time would be a date in the year %d; is its unit right?", year)
		}
		c.started, c.dated, c.Origin = true, true, date.UTC()
	}
	if !c.dated {
		return 0, errMixedTimes
	}
	seconds, nanoseconds := date.Unix()-c.Origin.Unix(), int64(date.Nanosecond()-c.Origin.Nanosecond())
	if seconds > -9e9 && seconds < 9e9 {
		return float64(seconds*1e9+nanoseconds) / 1e9, nil
	}
	return float64(seconds) + float64(nanoseconds)/1e9, nil
}

func (c *Clock) plain(x float64) (float64, error) {
	if c.dated {
		return 0, errMixedTimes
	}
	c.started = true
	return x, nil
}

// dateLayouts are those that leave no doubt about day and month. Each takes a
// fraction of a second too, and a date with no zone is in UTC.
var dateLayouts = func() (layouts []string) {
	for _, day := range []string{"2006-01-02T", "2006-01-02 ", "2006/01/02 ", "2.1.2006 ", "2 Jan 2006 ", "02-Jan-2006 "} {
		for _, clock := range []string{"15:04:05Z07:00", "15:04:05", "15:04:05Z0700", "15:04:05Z07", "15:04:05 Z0700", "15:04:05 UTC", "15:04", "15:04Z07:00"} {
			layouts = append(layouts, day+clock)
		}
		layouts = append(layouts, day[:len(day)-1])
	}
	return append(layouts, "20060102T150405Z0700", "20060102T150405")
}()

func (c *Clock) parseDate(cell []byte) (time.Time, bool) {
	if len(cell) < len("1.1.2006") || len(cell) > 40 || cell[0]-'0' > 9 || cell[1] == ':' || cell[2] == ':' {
		return time.Time{}, false
	}
	s := string(cell)
	for i := range dateLayouts {
		layout := (c.layout + i) % len(dateLayouts)
		if !resembles(s, dateLayouts[layout]) {
			continue
		}
		if date, err := time.ParseInLocation(dateLayouts[layout], s, time.UTC); err == nil {
			c.layout = layout
			return date, true
		}
	}
	return time.Time{}, false
}

// resembles rules out most layouts, at a fraction of the cost of a failed parse.
func resembles(date, layout string) bool {
	yearFirst := layout[4] == '-' || layout[4] == '/'
	return (!yearFirst || date[4] == layout[4]) && strings.Contains(date, ":") == strings.Contains(layout, ":")
}

// parseDuration reads 12:30:05.25 as seconds, and pandas' "1 days 12:30:05".
func parseDuration(cell []byte) (float64, bool) {
	days := []byte("0")
	if before, after, ok := bytes.Cut(cell, []byte(" days ")); ok {
		days, cell = before, after
	}
	hours, cell, _ := bytes.Cut(cell, []byte(":"))
	minutes, seconds, ok := bytes.Cut(cell, []byte(":"))
	if !ok || len(minutes) != 2 || len(seconds) < 2 {
		return 0, false
	}
	var whole uint64
	for i, part := range [][]byte{days, hours, minutes, seconds[:2]} {
		n, err := strconv.ParseUint(string(part), 10, 32)
		if err != nil || i > 1 && n > 59 {
			return 0, false
		}
		whole = whole*[]uint64{0, 24, 60, 60}[i] + n
	}
	fraction := seconds[2:]
	number := append(strconv.AppendUint(nil, whole, 10), fraction...)
	mark := byte('.')
	if len(fraction) > 0 {
		if mark = fraction[0]; mark != '.' && mark != ',' {
			return 0, false
		}
	}
	x, n := ScanNumber(number, mark)
	return x, n == len(number) && x-x == 0
}

// Grid gives the times of even steps. Step 3 of 0.1 is at 0.3, the number that
// a file would have held, and not at 0.30000000000000004.
type Grid struct{ units, scale float64 }

// NewGrid returns the grid whose step is dt.
func NewGrid(dt float64) Grid {
	for _, scale := range powersOfTen[:10] {
		if units := math.Round(dt * scale); units/scale == dt {
			return Grid{units, scale}
		}
	}
	return Grid{dt, 1}
}

// At returns the time of a step.
func (g Grid) At(step float64) float64 { return step * g.units / g.scale }

// Times returns the times of the first n steps.
func (g Grid) Times(n int) []float64 {
	times := make([]float64, n)
	for i := range times {
		times[i] = g.At(float64(i))
	}
	return times
}
