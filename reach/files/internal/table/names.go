package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/text"
)

// timeRanks orders the names that a time column goes by, surest first.
var timeRanks = map[string]int{
	"t": 1, "time": 2, "times": 3, "timestamp": 3, "timestamps": 3, "simtime": 3, "tout": 3,
	"datetime": 4, "stamp": 4, "elapsedtime": 4, "elapsed": 5, "seconds": 5, "secs": 5, "sec": 5, "date": 6,
}

// capitalT is the rank of T, which may as well be a temperature or a thrust.
const capitalT = 7

var timeUnits = map[string]string{
	"s": "s", "sec": "s", "secs": "s", "second": "s", "seconds": "s", "utc": "s",
	"ms": "ms", "msec": "ms", "millis": "ms", "milliseconds": "ms",
	"us": "us", "µs": "us", "μs": "us", "usec": "us", "microseconds": "us",
	"ns": "ns", "nsec": "ns", "nanoseconds": "ns",
	"min": "min", "minutes": "min", "h": "h", "hours": "h",
}

// TimeName tells how surely name is that of a time column (1 is surest, 0 is
// not at all), and the unit that it states, as in "Time (ms)" or "t_ms".
func TimeName(name string) (rank int, unit string) {
	words := strings.FieldsFunc(name, func(c rune) bool { return strings.ContainsRune(" _-./()[]（）", c) })
	if n := len(words); n > 1 {
		// t_min is a minimum, but "t (min)" is in minutes.
		if u := timeUnits[strings.ToLower(words[n-1])]; u != "" && (strings.HasSuffix(u, "s") || strings.ContainsAny(name, "([")) {
			unit, words = u, words[:n-1]
		}
	}
	stem := strings.Join(words, "")
	if stem == "T" && unit == "" {
		return capitalT, ""
	}
	return timeRanks[strings.ToLower(stem)], unit
}

// TimeColumn returns the index of the likeliest time column, or −1. Where the
// user gave a step, a column named T is taken for a signal.
func TimeColumn(names []string, haveStep bool) int {
	best, bestRank := -1, capitalT+1
	if haveStep {
		bestRank = capitalT
	}
	for i, name := range names {
		if rank, _ := TimeName(name); rank > 0 && rank < bestRank {
			best, bestRank = i, rank
		}
	}
	return best
}

// DayColumn returns the column that holds the date for a column of times of day, or −1.
func DayColumn(names []string, time int) int {
	if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, "date") }); i != time {
		return i
	}
	return -1
}

// IsIndex reports whether column i is one that pandas or R adds to number the rows.
func IsIndex(i int, name string) bool {
	return i == 0 && name == "" || strings.HasPrefix(name, "Unnamed: 0")
}

// Signal is a state variable and the columns that bound it, which are one and
// the same unless it is an interval.
type Signal struct {
	Name   string
	Lo, Hi int
}

var boundSuffixes = [][2]string{{"_lo", "_hi"}, {"_lower", "_upper"}, {"_LO", "_HI"}}

// Signals pairs x_lo with x_hi as the interval x. If there is a column x as
// well, all three stay as they are, and x is listed in shadowed.
func Signals(names []string) (signals []Signal, shadowed []string) {
	index := make(map[string]int, len(names))
	for i, name := range names {
		index[name] = i
	}
	paired := make(map[int]Signal)
	for lo, name := range names {
		for _, suffix := range boundSuffixes {
			stem, isLo := strings.CutSuffix(name, suffix[0])
			hi, hasHi := index[stem+suffix[1]]
			if !isLo || !hasHi || stem == "" {
				continue
			}
			if _, taken := index[stem]; taken {
				shadowed = append(shadowed, stem)
				continue
			}
			index[stem] = lo
			paired[lo], paired[hi] = Signal{stem, lo, hi}, Signal{stem, lo, hi}
		}
	}
	for i, name := range names {
		if s, ok := paired[i]; !ok {
			signals = append(signals, Signal{name, i, i})
		} else if i == min(s.Lo, s.Hi) {
			signals = append(signals, s)
		}
	}
	return signals, shadowed
}

// Inverted is the error for an interval whose bounds are the wrong way round.
func Inverted(name string, lo, hi float64) error {
	return fmt.Errorf("the lower bound of %s is %v, above its upper bound %v; if the two are signals of their own, rename one", text.Quote(name), lo, hi)
}

// startsFormula reports whether a spreadsheet would run name, or would once
// the apostrophes before it were gone.
func startsFormula(name string) bool {
	name = strings.TrimLeft(name, "'")
	return name != "" && strings.IndexByte("=+-@\t\r", name[0]) >= 0
}

// AppendName appends name as a cell of a comma-separated header. An apostrophe
// keeps a spreadsheet from taking it for a formula; Name drops it again.
func AppendName(b []byte, name string) []byte {
	if startsFormula(name) {
		name = "'" + name
	}
	if strings.ContainsAny(name, "\",;| \t\r\n") {
		name = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return append(b, name...)
}

// Name reads a cell of a header.
func Name(cell []byte) string {
	name := text.String(cell)
	if startsFormula(name) {
		return strings.TrimPrefix(name, "'")
	}
	return name
}
