from surveys.admin import campaigns, people, questionnaires, responses  # noqa: F401
