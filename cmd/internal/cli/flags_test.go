package cli

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestAShellReadsBackWhatIsQuoted(t *testing.T) {
	shell, err := exec.LookPath("bash")
	if err != nil {
		t.Skip("there is no bash")
	}
	words := []string{"plain-1.csv", "", "x' <= $y `z` \\ *", "a\n'b'\t\\n", "~", "é #"}
	out, err := exec.Command(shell, "-c", shellLine(append([]string{"printf", `%s\0`}, words...)...)).Output()
	if got := strings.Split(strings.TrimSuffix(string(out), "\x00"), "\x00"); err != nil || !slices.Equal(got, words) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestIntegersAreDecimal(t *testing.T) {
	for word, want := range map[string]string{"010": "10", "-007": "-7", "0": "0", "00": "0", "0_10": "10", "0x10": "0x10", "100": "100"} {
		if got := withoutLeadingZeros(word); got != want {
			t.Errorf("%s is read as %s, want %s", word, got, want)
		}
	}
}
