package cli

import (
	"strings"
	"testing"
	"time"
)

func TestProgressBarWaitsFitsAndWipes(t *testing.T) {
	for columns, want := range map[int]string{27: "fitting  50% [=====      ]", 14: "fitting  50%", 5: " 50%"} {
		var out strings.Builder
		start := time.Now()
		bar := progressBar{out: &out, label: "fitting", columns: columns, next: start.Add(progressDelay)}
		bar.draw(0.1, start)
		bar.wipe()
		bar.draw(0.5, start.Add(progressDelay))
		bar.draw(0.6, start.Add(progressDelay+progressInterval/2))
		bar.wipe()
		if want = "\r" + want + "\r" + strings.Repeat(" ", len(want)) + "\r"; out.String() != want {
			t.Errorf("%d columns: got %q, want %q", columns, out.String(), want)
		}
	}
}
