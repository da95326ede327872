package convex

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// The paper's tubes are far thinner in some directions than in others.
func TestReferenceTubes(t *testing.T) {
	folder := os.Getenv("PACSTL_REFERENCE")
	if folder == "" {
		t.Skip("PACSTL_REFERENCE is not set")
	}
	for _, name := range []string{"quadrotor-tube.json", "vessel-tube.json"} {
		data, err := os.ReadFile(filepath.Join(folder, name))
		if err != nil {
			t.Fatal(err)
		}
		var tube struct {
			Steps []struct {
				A [][]float64
				B []float64
			}
		}
		if err := json.Unmarshal(data, &tube); err != nil || len(tube.Steps) == 0 {
			t.Fatalf("%s has no steps: %v", name, err)
		}
		var w Workspace
		for i, step := range tube.Steps {
			s := scene{must(t, Description{Preimage, step.B, slices.Concat(step.A...)}), slim, make([]float64, len(step.B))}
			n := &Norm{Vars: seeded(i).vars(s, 3), M: []float64{1, 0, 0, 0, 1, 0, 0, 0, 1}}
			for _, v := range n.Vars {
				n.D = append(n.D, s.Center()[v])
			}
			p := normProblem(s, n)
			least, greatest := p.onEllipsoid(s)
			p.check(t, i, least, greatest, 1e-10, &w)
		}
	}
}
