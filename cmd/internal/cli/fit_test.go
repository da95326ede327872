package cli

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/specs/quadrotor"
)

// BenchmarkFitCommand is pacstl fit from files to file, without the start of a
// process. It reads the paper's samples if PACSTL_REFERENCE names their folder.
func BenchmarkFitCommand(b *testing.B) {
	scratch, folder := b.TempDir(), os.Getenv("PACSTL_REFERENCE")
	names := []string{"quadrotor-train.npy", "quadrotor-holdout.npy"}
	if folder == "" {
		folder = scratch
		for i, name := range names {
			if err := files.WriteSamples(b.Context(), filepath.Join(folder, name), quadrotor.Samples(1500, uint64(i+1))); err != nil {
				b.Fatal(err)
			}
		}
	}
	for b.Loop() {
		cmd := fitCommand()
		cmd.SetOut(io.Discard)
		cmd.SetArgs([]string{filepath.Join(folder, names[0]), "--holdout", filepath.Join(folder, names[1]), "--dt", "0.25", "-o", filepath.Join(scratch, "tube.bin")})
		if err := cmd.ExecuteContext(b.Context()); err != nil {
			b.Fatal(err)
		}
	}
}
