package indexflood_test

import (
	"context"
	"fmt"
	"log"

	"spate/internal/dataset"
	"spate/internal/extremes/indexflood"
	"spate/sampledata"
)

func ExampleAnalyse() {
	colorado, err := dataset.Read(sampledata.All()[0].Input)
	if err != nil {
		log.Fatal(err)
	}
	records := make([][]float64, len(colorado.Stations))
	for s := range records {
		_, records[s] = colorado.Record(s)
	}
	a, err := indexflood.Analyse(context.Background(), records, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("100-year growth factor: %.3f\n", a.GrowthFactor(100))
	fmt.Printf("100-year level at %s: %.0f mm\n", colorado.Stations[0].Name, a.Level(0, 100))
	fmt.Println("Definitely heterogeneous:", a.H1 >= 2)
	fmt.Println(indexflood.PE3.Name(), "fits:", a.Fit(indexflood.PE3).Acceptable())
	// Output:
	// 100-year growth factor: 2.037
	// 100-year level at BOULDER: 217 mm
	// Definitely heterogeneous: true
	// Pearson type III fits: true
}
