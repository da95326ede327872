package cli

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestEveryCommandHasAnExample(t *testing.T) {
	root := &cobra.Command{Use: "pacstl"}
	addCommands(root, nil)
	for _, c := range commands {
		if name := c.make().Name(); name != c.name {
			t.Errorf("%s is listed as %s", name, c.name)
		}
	}
	for _, cmd := range root.Commands() {
		if !strings.Contains(cmd.Example, "pacstl "+cmd.Name()) {
			t.Errorf("%s has the example %q", cmd.Name(), cmd.Example)
		}
	}
}
