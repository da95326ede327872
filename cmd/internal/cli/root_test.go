package cli

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestEveryCommandHasAnExample(t *testing.T) {
	root := &cobra.Command{Use: "pacstl"}
	root.AddCommand(commands()...)
	addCompletion(root)
	for _, cmd := range root.Commands() {
		if !strings.Contains(cmd.Example, "pacstl "+cmd.Name()) {
			t.Errorf("%s has the example %q", cmd.Name(), cmd.Example)
		}
	}
}
