// Generate writes the simulated sample networks, and their true parameters, under the folder named.
package main

import (
	"log"
	"os"
	"path/filepath"
)

// samples gives, for the folder of each sample, the function that makes its files.
var samples = map[string]func() map[string]string{"simulated-smith": rain, "simulated-rivers": rivers}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: generate FOLDER")
	}
	for key, files := range samples {
		for name, text := range files() {
			err := os.WriteFile(filepath.Join(os.Args[1], key, name), []byte(text), 0o644)
			if err != nil {
				log.Fatal(err)
			}
		}
	}
}
