package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestInfoData(t *testing.T) {
	const runs, tube = "../../../reach/files/testdata/arrays/points.npy", "../../../testdata/formats/tube-v1.bin"
	for _, c := range []struct {
		path   string
		asJSON bool
		want   string
	}{
		{runs, false, runs + `: samples (NumPy .npy)
trajectories  4
steps         3, with no times (--dt gives them)
points        2 a step
dimensions    2
  x0          0 to 320.5
  x1          1 to 321.5
`},
		{runs, true, `{"kind":"samples","format":"NumPy .npy","trajectories":4,"steps":3,"points":2,"dimensions":2,"least":[0,1],"greatest":[320.5,321.5]}` + "\n"},
		{tube, false, tube + `: tube (tube.bin)
steps       7, from t = -0.5 to 3, unevenly, continuous until 4, in seconds since 2025-03-01T12:00:00.000000001Z
sets        1 × ball, 1 × box, 2 × ellipsoid, 1 × point, 1 × polytope, 1 × zonotope
guarantee   ε = 0.75, β = 1e-09 (1 of 3 holdout trajectories left the tube)
scores      3
dimensions  2
  x         -2 to 7.034e+06
  θ "deg"   -3 to 3.73205
`},
	} {
		var out strings.Builder
		cmd := &cobra.Command{}
		cmd.SetOut(&out)
		cmd.SetContext(t.Context())
		if err := infoData(cmd, c.path, &dataFlags{}, c.asJSON); err != nil || out.String() != c.want {
			t.Errorf("got %v and\n%s\nwant\n%s", err, &out, c.want)
		}
	}
}

func TestIsDataFile(t *testing.T) {
	for content, want := range map[string]bool{
		"t,x\n0,1\n":                 true,
		"t x mode\n0 1 idle\n":       true,
		"1 2\n3 4\n":                 true,
		`{"steps": []}`:              true,
		"\x89TUBE\r\n\x1a":           true,
		"\x89STLC\r\n\x1a":           false,
		"G[0, 5] x >= 1\n":           false,
		"state x, y\nG x + 1 < 2\n":  false,
		"param a = 1\nparam b = 2\n": false,
		"# a comment\nalways safe\n": false,
		"state x y\nx + 1\n  >= 2\n": false,
		"let v = [\n1, 2,\n3, 4]\n":  false,
	} {
		path := filepath.Join(t.TempDir(), "file")
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
		if got := isDataFile(path); got != want {
			t.Errorf("%q: got %v", content, got)
		}
	}
}
