// Pacstl checks Signal Temporal Logic specs against tubes of reachable sets.
// Run pacstl --help for its commands.
package main

import (
	"os"

	"github.com/pacstl/pacstl/cmd/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
