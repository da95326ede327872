package tube

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestWholeTubesAndStreamsAgreeOnSlack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		step := math.Pow(10, -9+12*random.Float64())
		start := []float64{0, -50 * step, 1766300000, -0x1p31 - 20*step, 0x1p31 - 20*step}[random.IntN(5)]
		times, uneven := []float64{start}, random.IntN(2) == 0
		for i := 1; i < 100; i++ {
			next := start + float64(i)*step
			if uneven {
				next += step * random.Float64()
			}
			if next > times[len(times)-1] {
				times = append(times, next)
			}
		}
		var clock Clock
		for i, got := range slacks(times) {
			if want := clock.Tick(times[i]); got != want {
				t.Fatalf("step %d of %v has the slack %v, but %v in a stream", i, times, got, want)
			}
		}
	}
}
