"""The questionnaires that come with the product. No Django here."""

from surveys.chains.outline import Criterion, Item, Outline


def _indicator(code: str, english: str, ukrainian: str) -> Item:
    """Each text is ``name: definition``."""
    (name_en, definition_en), (name_uk, definition_uk) = english.split(": ", 1), ukrainian.split(": ", 1)
    return Item(code=code, name_en=name_en, name_uk=name_uk, definition_en=definition_en, definition_uk=definition_uk)


def _criterion(code: str, key: str, indicators: str, english: str, ukrainian: str) -> Criterion:
    return Criterion(key=key, indicators=tuple(indicators.split()), **_indicator(code, english, ukrainian).model_dump())


SOFTWARE = Outline(
    name_en="Quality of electronic banking services",
    name_uk="Якість електронних банківських послуг",
    indicators=(
        _indicator(
            "Z1",
            "Fault tolerance: Work goes on when a part of the system fails.",
            "Стійкість до відмов: Робота триває, навіть коли частина системи дає збій.",
        ),
        _indicator(
            "Z2",
            "Maturity: Errors and crashes are rare in everyday use.",
            "Робота без помилок: Помилки та збої в щоденній роботі трапляються рідко.",
        ),
        _indicator(
            "Z3",
            "Availability: The service works whenever it is needed.",
            "Доступність: Сервіс працює завжди, коли він потрібен.",
        ),
        _indicator(
            "Z4",
            "Response time: A request is answered without a wait.",
            "Час відгуку: Відповідь на запит надходить без очікування.",
        ),
        _indicator(
            "Z5",
            "Throughput: Many operations go through at once, even at the busiest hour.",
            "Пропускна здатність: Багато операцій проходять одночасно, навіть у годину пік.",
        ),
        _indicator(
            "Z6",
            "Understandability: It is clear what the system does and how to ask for it.",
            "Зрозумілість: Одразу видно, що вміє система і як цим скористатися.",
        ),
        _indicator(
            "Z7",
            "Learnability: A newcomer soon works without help.",
            "Легкість опанування: Новачок швидко починає працювати без допомоги.",
        ),
        _indicator(
            "Z8",
            "Ease of use: Everyday tasks take few steps.",
            "Простота використання: Щоденні завдання виконуються за кілька кроків.",
        ),
        _indicator(
            "Z9",
            "Complete and correct documentation: The manuals cover everything and match the system.",
            "Повнота й точність документації: Інструкції описують усе потрібне й відповідають системі.",
        ),
        _indicator(
            "Z10",
            "Effort of adaptation: Fitting the system to new conditions takes little work.",
            "Трудомісткість адаптації: Пристосувати систему до нових умов нескладно.",
        ),
        _indicator(
            "Z11",
            "Duration of adaptation: Fitting the system to new conditions takes little time.",
            "Тривалість адаптації: Пристосувати систему до нових умов можна швидко.",
        ),
        _indicator(
            "Z12",
            "Ease of installation: The system is simple to set up at a new workplace.",
            "Простота встановлення: Систему легко налаштувати на новому робочому місці.",
        ),
        _indicator(
            "Z13",
            "Analysability: The cause of a fault is easy to find.",
            "Зручність аналізу: Причину несправності легко знайти.",
        ),
        _indicator(
            "Z14",
            "Stability: Updates do not break what worked before.",
            "Стабільність: Оновлення не ламають того, що працювало.",
        ),
        _indicator(
            "Z15",
            "Client loyalty: Clients keep using the service and recommend it.",
            "Лояльність клієнтів: Клієнти й далі користуються сервісом і радять його іншим.",
        ),
        _indicator(
            "Z16",
            "Clients’ sense of safety: Clients trust it with their money and personal details.",
            "Відчуття безпеки в клієнтів: Клієнти довіряють сервісу свої гроші й особисті дані.",
        ),
    ),
    criteria=(
        _criterion(
            "K1",
            "reliability",
            "Z1 Z2 Z3",
            "Reliability: The service keeps working.",
            "Надійність: Сервіс працює без перебоїв.",
        ),
        _criterion(
            "K2",
            "efficiency",
            "Z4 Z5",
            "Efficiency: The service is quick, also under load.",
            "Ефективність: Сервіс працює швидко, навіть під навантаженням.",
        ),
        _criterion(
            "K3",
            "usability",
            "Z6 Z7 Z8 Z9",
            "Usability: The service is easy to learn and to use.",
            "Зручність користування: Сервіс легко опанувати, ним зручно користуватися.",
        ),
        _criterion(
            "K4",
            "portability",
            "Z10 Z11 Z12",
            "Portability: The system is easy to install and to adapt.",
            "Мобільність: Систему легко встановити й пристосувати.",
        ),
        _criterion(
            "K5",
            "maintainability",
            "Z13 Z14 Z9",
            "Maintainability: The system is easy to repair and to update.",
            "Супровід: Систему легко виправляти й оновлювати.",
        ),
        _criterion(
            "K6",
            "assurance",
            "Z15 Z16",
            "Assurance: Clients trust the service.",
            "Довіра клієнтів: Клієнти довіряють сервісу.",
        ),
    ),
)

BRANCH = Outline(
    name_en="Service at the branch",
    name_uk="Обслуговування у відділенні",
    indicators=(
        _indicator("C1", "Short wait: Your turn comes soon.", "Коротка черга: Ваша черга підходить швидко."),
        _indicator(
            "C2",
            "Quick service: Once you are at the desk, things are done promptly.",
            "Швидке обслуговування: Працівник вирішує ваше питання без зволікань.",
        ),
        _indicator(
            "C3",
            "Courtesy: The staff are polite and listen to you.",
            "Ввічливість: Працівники привітні й уважно вас слухають.",
        ),
        _indicator(
            "C4",
            "Knowledgeable staff: You get a sure answer without being sent from desk to desk.",
            "Обізнаність працівників: Ви отримуєте чітку відповідь, і вас не відсилають від вікна до вікна.",
        ),
        _indicator(
            "C5",
            "Clear terms: Fees and conditions are explained before you sign.",
            "Зрозумілі умови: Тарифи й умови вам пояснюють до підписання.",
        ),
        _indicator(
            "C6",
            "No mistakes: Payments and papers are right the first time.",
            "Без помилок: Платежі й документи оформлюють правильно з першого разу.",
        ),
        _indicator(
            "C7",
            "Privacy: Other visitors cannot see or hear your business.",
            "Конфіденційність: Інші відвідувачі не бачать і не чують, з чим ви прийшли.",
        ),
        _indicator(
            "C8",
            "Convenient hours: The branch is open when you can come.",
            "Зручний графік: Відділення працює тоді, коли ви можете прийти.",
        ),
        _indicator(
            "C9",
            "Comfortable premises: It is clean, there are seats, and a pram or wheelchair can get in.",
            "Зручне приміщення: Чисто, є де сісти, можна заїхати з візочком чи на кріслі колісному.",
        ),
        _indicator(
            "C10",
            "Working machines: Cash machines and terminals are in order and have cash.",
            "Справна техніка: Банкомати й термінали працюють, готівка в них є.",
        ),
    ),
    criteria=(
        _criterion(
            "K1", "speed", "C1 C2", "Speed: A visit takes little time.", "Швидкість: Візит забирає небагато часу."
        ),
        _criterion(
            "K2",
            "staff",
            "C3 C4",
            "Staff: People are polite and know their work.",
            "Персонал: Працівники ввічливі та знають свою справу.",
        ),
        _criterion(
            "K3",
            "trust",
            "C5 C6 C7",
            "Trust: Your money and affairs are in safe hands.",
            "Довіра: Ваші гроші та справи в надійних руках.",
        ),
        _criterion(
            "K4",
            "convenience",
            "C8 C9 C10",
            "Convenience: The branch is easy and pleasant to use.",
            "Зручність: Відділенням легко й приємно користуватися.",
        ),
    ),
)

SHIPPED = {"software": SOFTWARE, "branch": BRANCH}
