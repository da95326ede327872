package vessel

import (
	"math"
	"math/rand/v2"
	"testing"
)

// One tube serves every pose only if moving a start moves its whole run.
func TestDynamicsAreInvariant(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, state := range Voyage(random, 20) {
		thrust := RandomThrust(random)
		got, want := state.SeenFrom(state).Advance(thrust, 2.5).Hull(), state.Advance(thrust, 2.5).SeenFrom(state).Hull()
		for i := range got {
			for j := range got[i] {
				if math.Abs(got[i][j]-want[i][j]) > 1e-9 {
					t.Fatalf("from %v: got %v, want %v", state, got, want)
				}
			}
		}
	}
}

func TestVoyageSamplesFollowTheirTick(t *testing.T) {
	// The surge starts at 0.3 to 0.5 m/s, and settles at 0.12 to 0.21.
	for tick, speeds := range map[int][2]float64{0: {0.25, 0.5}, 60: {0.1, 0.22}} {
		err := VoyageSamples(20, 1, func(*rand.Rand) int { return tick }).Each(t.Context(), func(run []float64) error {
			bow, vx := run[0], run[3]
			if vx < speeds[0] || vx > speeds[1] || math.Abs(bow-0.5-vx*Period) > 0.02 {
				t.Errorf("after tick %d the bow is at %v, at %v m/s", tick, bow, vx)
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}
