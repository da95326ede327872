package report

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/reach"
)

func TestIntervalsAreShownNoNarrower(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		lower := r.NormFloat64() * math.Pow10(r.IntN(40)-20)
		upper := lower + r.ExpFloat64()*math.Abs(lower)*math.Pow10(-r.IntN(9))
		from, to, _ := strings.Cut(strings.Trim(Interval(lower, upper), "[]"), ", ")
		lo, _ := strconv.ParseFloat(from, 64)
		hi, _ := strconv.ParseFloat(to, 64)
		if lo-lower > 1e-12*math.Abs(lower) || upper-hi > 1e-12*math.Abs(upper) || lower-lo > 2e-7*math.Abs(lower) || hi-upper > 2e-7*math.Abs(upper) {
			t.Fatalf("[%v, %v] is shown as %s", lower, upper, Interval(lower, upper))
		}
	}
}

func TestNumbersAsShown(t *testing.T) {
	tenth := 0.1
	for got, want := range map[string]string{
		Interval(math.Inf(-1), 3*tenth): "[-inf, 0.3]",
		Interval(-1e-20, 0):             "[-1e-20, 0]",
		Interval(2, 2):                  "2",
		Time(1766300000.1):              "1766300000.1",
		Risk(0.0907222):                 "0.09073",
		Risk(0.0912):                    "0.0912",
		Promise(reach.Guarantee{Epsilon: 0.0907222, Beta: 1e-9}, "it holds"): "with confidence 1 − 1e-09, it holds with probability at least 0.90927",
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
