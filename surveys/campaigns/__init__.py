"""Running a survey: its terms, people, letters and answers."""
