package stream

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/pacstl/pacstl/internal/tube"
)

func TestClockGivesTheSlackOfAFullOne(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		now, size := []float64{0, -3, 0.25, 1e-9, 1766300000, -1e12}[r.IntN(6)], math.Pow10(r.IntN(14)-10)
		got, want := newClock(), tube.Clock{}
		for i := range 200 {
			if a, b := got.tick(now), want.Tick(now); a != b {
				t.Fatalf("step %d at %v has the slack %v, want %v", i, now, a, b)
			}
			now = max(now+size*(0.01+r.Float64()), math.Nextafter(now, math.Inf(1)))
		}
	}
}
