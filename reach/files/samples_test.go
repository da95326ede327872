package files_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
)

func TestSamplesFromOneTable(t *testing.T) {
	const two = "{[x] [0 0.5] 1 1 2} [[1 2] [3 4]]"
	type o = files.Options
	for _, c := range []textCase{
		{"run,t,x\n0,0,1\n0,0.5,2\n1,0,3\n1,0.5,4\n", o{}, two},
		{",Time (s),x,Trial ID\n0,0,1,a\n1,0,3,b\n2,0.5,2,a\n3,0.5,4,b\n", o{}, two},
		{"run;t;x\n0;0;1\n0;0,5;2\nrun;t;x\n1;0;3\n1;0,50000001;4\n", o{}, two},
		{"episode,x\n7,1\n7,2\n8,3\n8,4\n", o{Dt: 0.5}, two},
		{"k,t,x\n0,0,1\n0,0.5,2\n1,0,3\n1,0.5,4\n", o{RunColumn: "k"}, two},
		{"0,0,1\n0,0.5,2\n1,0,3\n1,0.5,4\n", o{Names: list("run,t,x")}, two},
		{"0,0,1\n0,0.5,2\n1,0,3\n1,0.5,4\n", o{Names: list("x"), RunColumn: "1", TimeColumn: "2"}, two},
		{"run,t,x\n0,2025-01-01 10:00:00,1\n0,2025-01-01 10:00:00.5,2\n1,2025-01-02 11:00:00,3\n1,2025-01-02 11:00:00.5,4\n", o{}, two},
		{"run,t,x,mode\n0,0,1,a\n0,0.5,2,\n1,0,3,b\n1,0.5,4,b\n", o{}, two + "; notice: …no numbers: mode"},
		{"run,t,corner,x\n0,0,l,1\n0,0,r,2\n0,1,l,3\n0,1,r,4\n", o{}, "{[x] [0 1] 1 2 1} [[1 2 3 4]]"},
		{"run,t,corner,x\n0,0,l,1\n0,0,r,2\n0,1,l,3\n", o{}, "error: …fewer than the 2 points…"},

		{"k,t,x\n0,0,1\n", o{}, "error: …--run-column…"},
		{"run,x\n0,1\n", o{}, "error: …--dt…"},
		{"run,t,x\n0,0,1\n0,0.5,2\n0,1,\n1,0,3\n1,0.5,4\n", o{}, `error: …run "1" has 2 rows and run "0" has 3…--first-steps 2…`},
		{"run,t,x\n0,0,1\n0,0.5,2\n0,1,\n1,0,3\n1,0.5,4\n", o{FirstSteps: 2}, two},
		{"run,t,x\n0,0,1\n0,0.5,2\n1,0,3\n", o{FirstSteps: 2}, `error: …run "1" has only 1 steps`},
		{"run,t,x,y\n0,0,1,1\n0,0.5,2,\n1,0,3,1\n1,0.5,4,1\n", o{}, `error: …line 3: column "y" has a gap…--columns`},
		{"run,t,x,y\n0,0,1,1\n0,0.5,2,\n1,0,3,1\n1,0.5,4,1\n", o{Columns: list("x")}, two},
		{"run,t,x\n0,5,1\n0,5.5,2\n1,7,3\n1,7.5,4\n", o{}, "error: …line 4: …--relative-times…"},
		{"run,t,x\n0,5,1\n0,5.5,2\n1,7,3\n1,7.5,4\n", o{RelativeTimes: true}, two},
		{"run,t,x\n0,0,1\n0,0.5,2\n1,0,3\n1,0.6,4\n", o{}, `error: …line 5: run "1" has time 0.6 at step 1…`},
		{"run,t,x\n0,0,1\n0,1,1\n0,0,2\n", o{}, "error: …line 4: the time goes back…"},
		{"run,t,x\n0,0,1\n,1,1\n", o{}, "error: …line 3: …belongs to no run"},
		{"run,t,x,x\n0,0,1,2\n", o{}, `error: …two columns are named "x"`},
		{`{"steps": []}`, o{}, "error: …holds a tube, not samples…"},
	} {
		notices := listen(&c.options)
		expect(t, c.content, notices(briefSamples(t, save(t, t.TempDir(), "f", c.content), c.options)), c.want)
	}
}

func TestSamplesFromFolder(t *testing.T) {
	for _, c := range []struct{ second, want string }{
		{"y;t;x\r\n7;0;5\r\n8;1;6\r\n", "{[x y] [0 1] 2 1 2} [[1 3 2 4] [5 7 6 8]]; notice: …not read: notes.txt"},
		{"t,x\n0,5\n1,6\n", `error: …b.csv has no column "y"…--columns…`},
		{"t,x,y,z\n0,5,7,0\n1,6,8,0\n", `error: …a.csv has no column "z"…`},
		{"t,x,y\n0,5,7\n", "error: …b.csv has 1 rows and …a.csv has 2…"},
		{"t,x,y\n0,5,7\n1,6,NaN\n", `error: …b.csv: line 3: column "y" has a gap…`},
		{"t,x,y\n", "error: …b.csv: there are no rows…"},
		{"", "error: …b.csv: the file is empty…"},
	} {
		folder := t.TempDir()
		for name, content := range map[string]string{"a.csv": "t,x,y\n0,1,3\n1,2,4\n", "b.csv": c.second, "notes.txt": "hello", "._a.csv": "\x00"} {
			save(t, folder, name, content)
		}
		var o files.Options
		notices := listen(&o)
		expect(t, c.second, notices(briefSamples(t, folder, o)), c.want)
	}
}

func openSamples(t testing.TB, path string, o files.Options) reach.Samples {
	t.Helper()
	s, err := files.OpenSamples(path, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestSamplesRoundTrip(t *testing.T) {
	labels := files.Options{Names: list("x,θ"), Dt: 0.1}
	for _, from := range []string{"runs-fortran.npy", "points.npy"} {
		for _, name := range []string{"a.npy", "a.npz", "a.csv"} {
			path := filepath.Join(t.TempDir(), name)
			if err := files.WriteSamples(t.Context(), path, openSamples(t, arrays+from, labels)); err != nil {
				t.Fatal(err)
			}
			var o files.Options
			if name == "a.npy" {
				o = labels
			}
			expect(t, from+" as "+name, briefSamples(t, path, o), briefSamples(t, arrays+from, labels))
		}
	}
}

func TestFailedWriteLeavesOldFile(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, name := range []string{"a.npy", "a.npz", "a.csv"} {
		folder := t.TempDir()
		path := save(t, folder, name, "old")
		if err := files.WriteSamples(t.Context(), path, openSamples(t, arrays+"gap.npy", files.Options{Dt: 1})); err == nil {
			t.Error("samples with a gap were written")
		}
		if err := files.WriteSamples(cancelled, path, openSamples(t, arrays+"runs.npz", files.Options{})); !errors.Is(err, context.Canceled) {
			t.Errorf("a cancelled write gives %v", err)
		}
		if entries, _ := os.ReadDir(folder); len(entries) != 1 || string(read(t, path)) != "old" {
			t.Errorf("%s: left %v", name, entries)
		}
	}
}

func TestEach(t *testing.T) {
	for name, content := range map[string]string{"a.npy": string(read(t, arrays+"runs-f8.npy")), "a.csv": "run,x\n0,1\n1,2\n"} {
		folder := t.TempDir()
		s := openSamples(t, save(t, folder, name, content), files.Options{Dt: 1})
		stop, visits := errors.New("stop"), 0
		if err := s.Each(t.Context(), func([]float64) error { visits++; return stop }); err != stop || visits != 1 {
			t.Errorf("%s: %d visits, then %v", name, visits, err)
		}
		save(t, folder, name, content+"2,3\n")
		if err := s.Each(t.Context(), func([]float64) error { return nil }); err == nil || !strings.Contains(err.Error(), "changed") {
			t.Errorf("%s: a changed file gives %v", name, err)
		}
	}
}

func TestDamagedArchiveOfSamplesIsRefused(t *testing.T) {
	data := read(t, arrays+"runs.npz")
	data[300] ^= 1 // among the elements of x
	expect(t, "a flipped bit", briefSamples(t, save(t, t.TempDir(), "f", string(data)), files.Options{}), "error: …checksum…")
}
