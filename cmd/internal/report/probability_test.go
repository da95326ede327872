package report

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/runtime"
)

func TestLikelihoodLeavesOutABoundThatSaysNothing(t *testing.T) {
	for p, want := range map[runtime.Probability]string{
		{Lower: 5e-10, Upper: 1}: "does not tell", {Lower: 5e-10, Upper: 0.7}: "at most 0.7000", {Lower: 0.2, Upper: 1 - 5e-10}: "at least 0.2000",
		{Lower: 0.99, Upper: 0.99999}: "between 0.9900 and 0.999990",
	} {
		if got := Likelihood(p, "a run"); !strings.Contains(got, want) {
			t.Errorf("%+v is worded as %q, want %q", p, got, want)
		}
	}
}

func TestChanceClaimsNoMoreThanIsKnown(t *testing.T) {
	for _, c := range []struct {
		p, dir float64
		want   string
	}{
		{0.94028, -1, "0.9402"}, {0.94021, 1, "0.9403"}, {1 - 0.07, -1, "0.9300"}, {0.9999876, -1, "0.999987"},
		{0.0000123, 1, "0.000013"}, {1 - 1e-16, -1, "0.999999999999"}, {1.23e-30, 1, "1.3e-30"}, {0, -1, "0"}, {1, 1, "1"},
	} {
		if got := Chance(c.p, c.dir); got != c.want {
			t.Errorf("Chance(%v, %v) is %s, want %s", c.p, c.dir, got, c.want)
		}
	}
	r := rand.New(rand.NewPCG(1, 2))
	for range 10_000 {
		p := math.Pow(10, -14*r.Float64())
		if r.IntN(2) == 0 {
			p = 1 - p
		}
		lower, _ := strconv.ParseFloat(Chance(p, -1), 64)
		upper, _ := strconv.ParseFloat(Chance(p, 1), 64)
		if lower > p+2e-15 || upper < p-2e-15 || upper-lower > 1.01e-4 || lower <= 0 || lower >= 1 {
			t.Fatalf("%v is shown as from %v to %v", p, lower, upper)
		}
	}
}
