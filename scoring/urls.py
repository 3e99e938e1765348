from scoring.admin import urls as analysts
from scoring.portal import urls as managers

app_name = "scoring"
urlpatterns = [*managers.urlpatterns, *analysts.urlpatterns]
